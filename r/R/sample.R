sosc_sample <- function(x, data = NULL, n = NULL, end = NULL) {
  if (inherits(x, "sosc_fit")) {
    x <- with_labels(python("operations.sample_of", x), x$labels)
  }
  sample_from(as_input(x, data, n, end))
}

sample_from <- function(input) {
  if (inherits(input$sample, "sosc_sample")) {
    return(input$sample)
  }
  with_labels(evaluate(input$sample), input$labels)
}

with_labels <- function(result, labels) {
  result["labels"] <- list(labels)
  result
}

# Python numbers the systems.
relabelled <- function(table, labels) {
  if (!is.null(labels)) table$system <- labels[table$system]
  table
}

sosc_spacings <- function(spacings, n = NULL, end = NULL) {
  labels <- row_labels(spacings)
  sample <- python(
    "sosc.Sample.from_spacings", spacings, by_label(n, labels), end = by_label(end, labels)
  )
  with_labels(sample, labels)
}

sosc_components <- function(system, time, failed = NULL, n = NULL) {
  sample_from(components_input(system, time, failed, n))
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
  as.data.frame(relabelled(python("operations.table", x), x$labels), row.names)
}

print.sosc_sample <- function(x, ...) {
  print_result(x, c(x$title, strsplit(x$source, "\n")[[1]]))
}
