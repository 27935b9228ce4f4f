sosc_fit_many <- function(samples, baseline = "nonparametric", load = NULL, n = NULL, end = NULL,
                          y = NULL, until = NULL, along = 1, level = NULL, draws = NULL,
                          seed = NULL, workers = NULL, progress = FALSE, keep = TRUE, ...,
                          data = NULL, by = NULL, covariates = NULL, stress = NULL,
                          frailty = FALSE, fixed = NULL, prior = NULL) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  refuse_misplaced_data(samples, baseline)
  options <- c(input_options(...), list(by = substitute(by), stress = as_stress(stress)))
  input <- if (inherits(samples, "formula")) {
    grouped_input(samples, data, n, end, options)
  } else {
    listed_input(samples_first(samples, along), data, n, end, options)
  }
  input$effects <- effects_of(samples, input$design, environment())
  batch <- python_on(
    input, "sosc.fit_many", as_baseline(baseline), load,
    n = input[["n"]], end = input$end, y = y, until = until, level = level, draws = draws,
    rng = as_rng(seed, needed = !is.null(level)), workers = workers, progress = progress,
    keep = keep, fixed = by_parameter(fixed), prior = by_parameter(prior)
  )
  labelled_batch(batch, input$groups, input$origins)
}

# `origins` holds the formula, design and labels for each sample's fit, or is NULL without any.
grouped_input <- function(formula, data, n, end, options) {
  input <- if (!is.null(options$by)) formula_input(formula, data, n, end, options)
  if (is.null(input$groups)) refuse("a formula needs by, which says what sample each row is of")
  input$origins <- list(shared = input[c("formula", "design")], labels = input$labels)
  input
}

listed_input <- function(samples, data, n, end, options) {
  refuse_without_formula(data, options)
  refuse_given(c(options$watch, options$shared), "give %s to sosc_sample(), for each sample")
  design_in <- function(sample) if (inherits(sample, "sosc_sample")) sample$design
  designs <- if (is.list(samples)) lapply(samples, design_in)
  if (length(unique(lapply(designs, `[[`, "python_terms"))) > 1) {
    refuse("the samples' formulas give different terms: make them in one, with data and by")
  }
  design <- if (length(designs)) designs[[1]]
  list(
    sample = samples, n = n, end = end, design = design,
    groups = if (is.list(samples)) names(samples) else dimnames(samples)[[1]],
    origins = if (!is.null(design)) list(designs = designs)
  )
}

fit_of_batch <- function(fit, batch, row) {
  origins <- batch$origins
  if (is.null(fit) || is.null(origins)) {
    return(fit)
  }
  origin <- origins$shared %||% list(design = origins$designs[[row]])
  with_origin(fit, c(origin, list(labels = origins$labels[[row]])))
}

samples_first <- function(samples, along) {
  if (!is.numeric(along) || !isTRUE(along %in% c(1, 3))) refuse("along must be 1 or 3")
  if (is.atomic(samples) && length(dim(samples)) == 3) {
    return(if (along == 3) aperm(samples, c(3, 1, 2)) else samples)
  }
  if (!is.list(samples) || inherits(samples, c("data.frame", "sosc_result"))) {
    refuse("samples must be a list of samples or a 3-D array: for one sample use sosc_fit()")
  }
  samples
}

labelled_batch <- function(batch, labels, origins) {
  fields <- with_labels(unclass(batch), labels)
  fields$origins <- origins
  if (!is.null(labels)) {
    fields$table$sample <- labels
    rownames(fields$alpha) <- labels
    for (name in c("loglik", "ok", "errors", if (length(fields$bands)) "bands")) {
      names(fields[[name]]) <- labels
    }
  }
  structure(fields, class = class(batch))
}

length.sosc_batch <- function(x) length(x$ok)

names.sosc_batch <- function(x) x$labels

batch_rows <- function(batch, i) {
  if (is.object(i)) i <- as.character(i) # a factor or a date
  rows <- stats::setNames(seq_along(batch$ok), batch$labels)[i]
  if (anyNA(rows)) refuse("no such sample among the ", length(batch), " of this batch")
  rows
}

`[[.sosc_batch` <- function(x, i) {
  row <- batch_rows(x, i)
  if (length(row) != 1) refuse("[[ takes one sample: for several, use [")
  fit_of_batch(python("operations.batch_fit", x, row), x, row)
}

`[.sosc_batch` <- function(x, i = seq_along(x$ok)) {
  rows <- batch_rows(x, i)
  fits <- Map(fit_of_batch, as.list(python("operations.batch_fits", x, rows)), list(x), rows)
  stats::setNames(fits, names(rows))
}

as.list.sosc_batch <- function(x, ...) x[]

str.sosc_batch <- function(object, ...) utils::str(unclass(object), ...)

as.data.frame.sosc_batch <- function(x, row.names = NULL, optional = FALSE, ...) {
  with_notes(as.data.frame(x$table, row.names), x$notes)
}

coef.sosc_batch <- function(object, ...) {
  table <- object$table
  estimates <- as.matrix(table[paste0(names(table), "_stderr") %in% names(table)])
  structure(estimates, dimnames = list(object$labels, colnames(estimates)))
}

tidy.sosc_batch <- function(x, ...) as.data.frame(x)

summary.sosc_batch <- function(object, ...) tidy(object, ...)

print.sosc_batch <- function(x, digits = 4, ...) {
  table <- x$table[names(x$table) != "error"]
  print_result(x, c(x$title, x$conditions), table, digits = digits, most = 6)
}
