sosc_sample <- function(x, data = NULL, n = NULL, end = NULL, ..., covariates = NULL) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  if (inherits(x, "sosc_fit")) {
    x <- sample_from(list(sample = request("operations.sample_of", x)), x)
  }
  sample_from(as_input(x, data, n, end, c(input_options(...), list(columns = covariates))))
}

sample_from <- function(input, origin = input) {
  if (inherits(input$sample, "sosc_sample")) {
    return(input$sample)
  }
  sample <- with_labels(evaluate(input$sample), origin$labels)
  sample$design <- origin$design
  sample
}

with_labels <- function(result, labels) {
  result["labels"] <- list(labels)
  result
}

# Replaces Python's numbers for the systems with their labels.
relabelled <- function(table, labels) {
  if (!is.null(labels)) table$system <- labels[table$system]
  table
}

sosc_spacings <- function(spacings, n = NULL, end = NULL, covariates = NULL) {
  labels <- row_labels(spacings)
  sample <- python(
    "sosc.Sample.from_spacings", spacings, by_label(n, labels),
    end = by_label(end, labels), covariates = covariate_columns(covariates)
  )
  with_labels(sample, labels)
}

sosc_components <- function(system, time, failed = NULL, n = NULL, covariates = NULL, entry = NULL,
                            after = NULL, inspected = NULL, unit = NULL, mode = NULL) {
  details <- list(
    time = time, failed = failed, covariates = covariates, entry = entry, after = after,
    inspected = as_schedule(inspected), unit = unit, mode = mode
  )
  sample_from(components_input(system, n, details))
}

sosc_progressive <- function(times, removed) {
  with_labels(python("sosc.Sample.progressive", times, removed), row_labels(times))
}

sosc_records <- function(values, k = 1) {
  with_labels(python("sosc.Sample.records", values, k), row_labels(values))
}

sosc_simulate <- function(systems, n, alpha, baseline = "exponential", rate = 1, end = NULL,
                          seed = NULL) {
  python("sosc.simulate", systems, n, alpha, baseline, rate = rate, end = end, rng = as_rng(seed))
}

sosc_data <- function(name, ...) {
  python("operations.dataset", name, ...)
}

as.matrix.sosc_sample <- function(x, ...) {
  refuse_dots(...)
  times <- x$times
  if (!is.null(x$labels)) rownames(times) <- as.character(x$labels)
  times
}

as.data.frame.sosc_sample <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  as.data.frame(relabelled(python("operations.sample_table", x), x$labels), row.names)
}

print.sosc_sample <- function(x, ...) {
  note_dots(...)
  print_result(x, c(x$title, strsplit(x$source, "\n")[[1]], unlist(x$stage_lines)))
}
