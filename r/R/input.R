# Turning any form of a sample into something that Python can take.

# A list of `sample`, which is a result or a request for one, the systems' `labels`, and the
# `design` of a formula. `options` come from input_options().
as_input <- function(x, data, n, end, options) {
  if (inherits(x, "formula")) {
    return(formula_input(x, data, n, end, options))
  }
  refuse_without_formula(data, options)
  if (!length(x)) refuse("x is empty: give a sample, times with a row a system, or a formula")
  watch <- options$watch_values()
  details <- c(list(covariates = options$columns), options$shared)
  if (inherits(x, "sosc_result")) {
    require_result(x, "sosc_sample")
    given <- c(list(n = n, end = end), watch, details)
    refuse_given(given, "x is a sample, which has its %s already")
    return(list(sample = x, labels = x$labels, design = x$design))
  }
  if (inherits(x, "Surv")) {
    lives <- lives_of(x, end, watch)
    return(components_input(1L, n, c(lives, details)))
  }
  systems_input(x, n, end, c(watch, details))
}

# The options in the `...` of each function that takes a sample. A formula evaluates `entry`,
# `after`, `id`, `modes`, `subset`, `cluster` and `weights` in its data, so they stay as written.
input_options <- function(..., entry = NULL, after = NULL, inspected = NULL, unit = NULL,
                          subset = NULL, na.action = NULL, id = NULL, modes = NULL,
                          cluster = NULL, weights = NULL) {
  refuse_dots(...)
  list(
    watch = list(entry = substitute(entry), after = substitute(after)), modes = substitute(modes),
    watch_values = function() list(entry = entry, after = after), subset = substitute(subset),
    id = substitute(id), na.action = na.action, cluster = substitute(cluster),
    weights = substitute(weights),
    shared = list(inspected = as_schedule(inspected), unit = unit)
  )
}

# One number is a period, so a single inspection comes in a list.
as_schedule <- function(inspected) {
  if (is.list(inspected) && length(inspected)) as.array(unlist(inspected)) else inspected
}

refuse_given <- function(arguments, message) {
  given <- names(arguments)[!vapply(arguments, is.null, NA)]
  if (length(given)) refuse(sprintf(message, given[1]))
}

refuse_without_formula <- function(data, options) {
  refuse_given(
    c(
      list(data = data),
      options[c("subset", "na.action", "by", "id", "modes", "cluster", "weights")]
    ),
    paste("%s goes with a formula, such as", usual_formula)
  )
}

# The options of a model that every fit, test and comparison takes, and the flags among them.
model_flags <- c("frailty", "robust")
model_options <- c("covariates", "stress", "acts_on", "mode", "common_cause", model_flags)

# The input, with the `effects` that Python's fits and tests take as arguments. `caller` is the
# environment of the public function, which holds its `model_options`.
model_input <- function(x, data, n, end, caller, options) {
  input <- as_input(x, data, n, end, c(options, list(stress = as_stress(caller$stress))))
  input$effects <- effects_of(x, input$design, caller)
  input
}

as_stress <- function(stress) {
  name <- tryCatch(stress, error = function(error) NA)
  if (!is.null(name) && !is_string(name)) refuse("stress must be the name of a column, in quotes")
  name
}

effects_of <- function(x, design, caller) {
  effects <- mget(model_options, caller)
  covariates <- effects$covariates
  terms <- design$python_terms
  if (inherits(x, "formula")) {
    if (!is.null(covariates)) refuse("covariates goes with a sample: write terms in the formula")
  } else if (is.list(covariates) && !all(vapply(covariates, is_string, NA))) {
    refuse("covariates must be terms, such as \"log(voltage)\": give their values to sosc_sample()")
  } else if (!is.null(terms)) {
    terms <- setdiff(terms, effects$stress)
  }
  for (name in model_flags) as_flag(effects[[name]], name)
  effects["covariates"] <- list(covariates %||% terms)
  effects
}

# For a result about load sharing, which depends on what rows make a system.
caution_without_cluster <- function(input) {
  if (isTRUE(input$one_system) && length(input$design$python_terms)) {
    caution(
      "All rows were taken as one system, since the formula has no cluster(). If they are ",
      "several, write ", usual_formula, "."
    )
  }
}

# A call of Python on the input's sample, with its effects.
python_on <- function(input, .name, ...) {
  tryCatch(
    evaluate(request_with(.name, c(list(input$sample, ...), input$effects))),
    sosc_error = function(error) {
      if (!is.null(input$formula) && grepl("covariates=", error$message, fixed = TRUE)) {
        error$message <- paste0(error$message, ". With a formula, its terms stand for covariates=")
      }
      if (isTRUE(input$one_system) && inherits(error, "sosc_estimation_error")) {
        error$message <- paste0(
          "all rows were taken as one system, since the formula has no cluster(). If they are ",
          "several, write ", usual_formula, ". As one system: ", error$message
        )
      }
      stop(error)
    }
  )
}

systems_input <- function(times, n, end, details) {
  if (!is.null(details$after)) {
    refuse("after goes with a row a component: with a row a system, give inspected")
  }
  details$after <- NULL
  labels <- row_labels(times)
  details$entry <- by_label(details$entry, labels, "entry")
  details$covariates <- covariate_columns(details$covariates)
  arguments <- list(times, by_label(n, labels), end = by_label(end, labels))
  list(sample = request_with("samples.systems", c(arguments, details)), labels = labels)
}

components_input <- function(system, n, details) {
  systems <- numbered(system)
  arguments <- list(systems$codes, label_reader(systems$labels), n = by_label(n, systems$labels))
  list(
    sample = request_with("samples.components", c(arguments, component_details(details))),
    labels = systems$labels
  )
}

component_details <- function(details) {
  if (is.factor(details$failed)) details$failed <- factor_status(details$failed)
  details$covariates <- covariate_columns(details$covariates)
  details$mode <- label_text(details$mode)
  details
}

# Python calls it to name a system in a message.
label_reader <- function(labels) {
  force(labels)
  function(code) as.character(labels[code])
}

row_labels <- function(x) {
  if (is.data.frame(x)) {
    if (.row_names_info(x) > 0) rownames(x)
  } else if (is.list(x)) {
    names(x)
  } else if (is.matrix(x)) {
    rownames(x)
  }
}

# A value for each system goes by name, where both have names.
by_label <- function(values, labels, name = deparse1(substitute(values))) {
  if (length(values) < 2 || is.null(names(values)) || is.null(labels)) {
    return(values)
  }
  places <- match(as.character(labels), names(values))
  if (anyNA(places)) refuse(name, " has names, but none for system ", labels[is.na(places)][1])
  if (anyDuplicated(places) || length(values) > length(places)) {
    refuse(name, " must name each system once, and no other")
  }
  values[places]
}

# The distinct labels in order, the first row of each, and each row's place among them. Sorting is
# faster than match().
numbered <- function(system) {
  if (!typeof(system) %in% c("logical", "integer", "double", "character")) {
    refuse("system must be a vector, with a label a row")
  }
  if (is.character(system)) system <- enc2utf8(system)
  rows <- order(system, method = "radix", na.last = NA)
  sorted <- unclass(system)[rows]
  first <- c(TRUE, sorted[-1] != sorted[-length(sorted)])[seq_along(rows)]
  codes <- replace(rep(NA_integer_, length(system)), rows, cumsum(first))
  list(codes = codes, labels = unname(system[rows[first]]), first = rows[first])
}

# A factor as a status, read from its labels and never from its codes.
factor_status <- function(failed) {
  status <- c("0" = 0, "1" = 1, "FALSE" = 0, "TRUE" = 1)[levels(failed)]
  if (anyNA(status)) {
    refuse(
      "failed is a factor with the levels ", toString(levels(failed), 60),
      ": say which is a failure, as in failed == ", dQuote(levels(failed)[1], FALSE)
    )
  }
  unname(status)[failed]
}
