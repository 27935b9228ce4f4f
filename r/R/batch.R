sosc_fit_many <- function(samples, baseline = "nonparametric", load = NULL, n = NULL, end = NULL,
                          y = NULL, until = NULL, along = 1, level = NULL, draws = NULL,
                          seed = NULL, workers = NULL, progress = FALSE, keep = TRUE) {
  samples <- samples_first(samples, along)
  labels <- if (is.list(samples)) names(samples) else dimnames(samples)[[1]]
  batch <- python(
    "sosc.fit_many", samples, baseline, load,
    n = n, end = end, y = y, until = until, level = level, draws = draws,
    rng = as_rng(seed, needed = !is.null(level)), workers = workers, progress = progress,
    keep = keep
  )
  labelled_batch(batch, labels)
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

labelled_batch <- function(batch, labels) {
  fields <- with_labels(unclass(batch), labels)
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
  if (is.factor(i)) i <- as.character(i)
  rows <- stats::setNames(seq_along(batch$ok), batch$labels)[i]
  if (anyNA(rows)) refuse("no such sample among the ", length(batch), " of this batch")
  rows
}

`[[.sosc_batch` <- function(x, i) {
  row <- batch_rows(x, i)
  if (length(row) != 1) refuse("[[ takes one sample: for several, use [")
  python("operations.batch_fit", x, row)
}

`[.sosc_batch` <- function(x, i = seq_along(x$ok)) {
  rows <- batch_rows(x, i)
  stats::setNames(as.list(python("operations.batch_fits", x, rows)), names(rows))
}

as.list.sosc_batch <- function(x, ...) x[]

str.sosc_batch <- function(object, ...) utils::str(unclass(object), ...)

as.data.frame.sosc_batch <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x$table, row.names)
}

print.sosc_batch <- function(x, digits = 4, ...) {
  print_result(x, x$title, x$table[names(x$table) != "error"], digits = digits, most = 6)
}
