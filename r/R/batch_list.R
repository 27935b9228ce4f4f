# A batch as a list of fits.
#
# `for` and purrr walk a list without asking its methods. So the list itself holds a deferred fit
# for each sample, and the batch's fields are in a `holder` that they share.

batch_of <- function(fields) {
  holder <- holder_with(fields)
  class <- deferred_class("sosc_fit")
  member <- function(row) `class<-`(list(.holder = holder, .row = row), class)
  fits <- vector("list", length(fields$ok))
  fits[fields$ok] <- lapply(which(unname(fields$ok)), member)
  structure(fits, names = fields$labels, holder = holder, class = c("sosc_batch", "sosc_result"))
}

holder_with <- function(fields) list2env(list(fields = fields), parent = emptyenv())

# A batch from an older RDS file is a plain list of its fields.
holder_of <- function(batch) {
  holder <- attr(batch, "holder")
  if (is.null(holder) && !identical(batch, loaded$older$batch, num.eq = FALSE)) {
    loaded$older <- list(batch = batch, holder = holder_with(unclass(batch)))
  }
  holder %||% loaded$older$holder
}

fields_of <- function(batch) attr(batch, "holder")$fields %||% unclass(batch)

# Python keeps a batch for as long as R does, so that it is sent once for any number of its fits.
batch_handle <- function(holder) {
  key <- format.default(holder)
  if (is.null(batch_handles[[key]])) {
    batch_handles[[key]] <- new_handle(holder$fields$state)
    reg.finalizer(holder, forget_batch)
  }
  batch_handles[[key]]
}

batch_handles <- new.env(parent = emptyenv())

forget_batch <- function(holder) rm(list = format.default(holder), envir = batch_handles)

fits_of <- function(holder, rows, how = "batches.fits") {
  fits <- python(how, structure(list(), holder = holder, class = "sosc_batch"), rows)
  if (inherits(fits, "sosc_fit")) fits <- list(fits)
  Map(fit_of_batch, as.list(fits), list(holder$fields), rows)
}

fit_of_batch <- function(fit, fields, row) {
  if (is.null(fit)) {
    return(NULL)
  }
  fit$at <- fields[["at"]]
  origins <- fields$origins
  if (is.null(origins)) {
    return(fit)
  }
  origin <- origins$shared %||% list(design = origins$designs[[row]])
  with_origin(fit, c(origin, list(labels = origins$labels[[row]])))
}

batch_rows <- function(batch, i) {
  if (is.logical(i) && anyNA(i)) refuse("the index has an NA, as failed samples give: use which()")
  if (is.object(i)) i <- as.character(i) # a factor or a date
  rows <- if (is.character(i)) match(i, names(batch)) else seq_along(batch)[i]
  if (anyNA(rows)) refuse("no such sample among the ", length(batch), " of this batch")
  rows
}

length.sosc_batch <- function(x) length(fields_of(x)$ok)

names.sosc_batch <- function(x) fields_of(x)$labels

`$.sosc_batch` <- function(x, name) {
  fields <- fields_of(x)
  if (!name %in% names(fields) && name %in% names(x)) x[[name]] else fields[[name, exact = FALSE]]
}

# nolint start: object_name_linter.
`$<-.sosc_batch` <- function(x, name, value) batch_of(`[[<-`(fields_of(x), name, value = value))
# nolint end

`[[.sosc_batch` <- function(x, i, ...) {
  note_dots(...)
  row <- batch_rows(x, i)
  if (length(row) != 1) refuse("[[ takes one sample: for several, use [")
  fits_of(holder_of(x), row, "batches.fit")[[1]]
}

`[.sosc_batch` <- function(x, i = seq_along(x)) {
  rows <- batch_rows(x, i)
  stats::setNames(fits_of(holder_of(x), rows), names(x)[rows])
}

as.list.sosc_batch <- function(x, ...) {
  note_dots(...)
  x[]
}

str.sosc_batch <- function(object, ...) utils::str(fields_of(object), ...)

with.sosc_batch <- function(data, expr, ...) {
  note_dots(...)
  eval(substitute(expr), fields_of(data), parent.frame())
}

all.equal.sosc_batch <- function(target, current, ...) {
  all.equal(fields_of(target), fields_of(current), ...)
}
