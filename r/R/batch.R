# Fitting many samples.

sosc_fit_many <- function(samples, baseline = "nonparametric", load = NULL, n = NULL, end = NULL,
                          y = NULL, until = NULL, along = 1, level = NULL, draws = NULL,
                          seed = NULL, workers = NULL, progress = FALSE, keep = TRUE, ...,
                          data = NULL, by = NULL, covariates = NULL, stress = NULL,
                          frailty = FALSE, fixed = NULL, prior = NULL, intervals = NULL,
                          method = "adjusted", side = "both", needed = NULL, p = 0.1, t = NULL,
                          at = NULL, acts_on = "hazard", mode = NULL, common_cause = NULL,
                          robust = FALSE) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  refuse_misplaced_data(samples, baseline)
  if (missing(along)) caution_replicated(dim(samples))
  options <- c(input_options(...), list(by = substitute(by), stress = as_stress(stress)))
  input <- if (inherits(samples, "formula")) {
    grouped_input(samples, data, sizes_in(data, samples, substitute(n), n), end, options)
  } else {
    listed_input(samples_first(samples, along), data, n, end, options)
  }
  input$effects <- effects_of(samples, input$design, environment())
  batch <- python_on(
    input, "sosc.fit_many", as_baseline(baseline), load,
    n = input[["n"]], end = input$end, y = y, until = until, level = level, draws = draws,
    rng = as_rng(seed, needed = !is.null(level)), workers = workers, progress = progress,
    keep = keep, fixed = by_parameter(fixed), prior = by_parameter(prior), intervals = intervals,
    method = method, side = side, needed = needed, p = p, t = t,
    at = batch_conditions(at, input$design)
  )
  batch_of(labelled_fields(unclass(batch), input, at))
}

# The value of `n`. What the caller does not know is looked up in the data, as a column's name is.
sizes_in <- function(data, formula, written, n) {
  scope <- scope_of(data, environment(formula))
  sizes <- tryCatch(n, error = function(error) value_in(scope, written))
  if (is.function(sizes)) sizes <- value_in(scope, written)
  if (is_string(sizes) && sizes %in% names(data)) data[[sizes]] else sizes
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
  design_in <- function(sample) if (inherits(sample, "sosc_sample")) .subset2(sample, "design")
  designs <- if (is.list(samples)) lapply(samples, design_in)
  if (length(unique(lapply(designs, `[[`, "python_terms"))) > 1) {
    refuse("the samples' formulas give different terms: make them in one, with data and by")
  }
  design <- if (length(designs)) designs[[1]]
  list(
    sample = (if (is.list(samples)) joined_samples(samples)) %||% samples,
    n = n, end = end, design = design,
    groups = if (is.list(samples)) names(samples) else dimnames(samples)[[1]],
    origins = if (!is.null(design)) list(designs = designs)
  )
}

samples_first <- function(samples, along) {
  if (!is.numeric(along) || !isTRUE(along %in% c(1, 3))) refuse("along must be 1 or 3")
  if (is.atomic(samples) && length(dim(samples)) == 3) {
    return(if (along == 3) aperm(samples, c(3, 1, 2)) else samples)
  }
  if (!is.list(samples) || inherits(samples, c("data.frame", "sosc_result"))) {
    refuse("samples must be a list of samples or a 3-D array: for one sample use sosc_fit()")
  }
  if ("state" %in% rownames(samples)) unsimplified(samples) else samples
}

caution_replicated <- function(sizes) {
  if (length(sizes) == 3 && sizes[3] > max(sizes[2], 10)) {
    caution(
      "The array was read as ", sizes[1], " samples of ", sizes[2], " systems of ", sizes[3],
      " components. If replicate() made it, give along = 3; if that is right, along = 1."
    )
  }
}

# replicate() and sapply() turn samples into the columns of a matrix of their fields.
unsimplified <- function(fields) {
  lapply(stats::setNames(seq_len(ncol(fields)), colnames(fields)), function(column) {
    sample <- fields[, column]
    if (!identical(sample$state$type, "Sample")) refuse("samples holds results that are no samples")
    structure(sample, class = c("sosc_sample", "sosc_result"))
  })
}

# Values by variable, as Python's `at`.
batch_conditions <- function(at, design) {
  if (!length(at)) {
    return(NULL)
  }
  at <- as.list(at)
  require_named(at, "at must name each covariate, as in at = list(volts = 200)")
  refuse_missing(at, NULL)
  columns <- design$first$columns
  if (length(columns)) {
    at <- python_values(list(design = design, covariates = names(columns)), at)
  }
  as_dict(lapply(at, function(x) if (is.numeric(x) || is_schedule(x)) x else as.character(x)))
}

labelled_fields <- function(fields, input, at) {
  labels <- input$groups
  fields <- with_labels(fields, labels)
  fields$origins <- input$origins
  fields$at <- if (length(at)) as.list(at)
  if (!is.null(labels)) {
    fields$table$sample <- labels
    rownames(fields$alpha) <- labels
    for (name in c("loglik", "ok", "errors", if (length(fields$bands)) "bands")) {
      names(fields[[name]]) <- labels
    }
  }
  if (length(input$keys)) {
    names <- make.unique(c(names(fields$table), names(input$keys)))
    fields$by <- utils::tail(names, length(input$keys))
    fields$table[fields$by] <- input$keys
  }
  fields
}
