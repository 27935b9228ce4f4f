# R's values as nodes: lists of strings and raw vectors, which cross under any reticulate and NumPy.
# sosc/_bridge/wire.py reads them. Replies come back serialized.

# `wrap` makes a function safe to call from Python. Lists lose their names unless `keyed`.
pack <- function(x, wrap = NULL, keyed = FALSE) {
  if (is.null(x)) {
    list(kind = "NULL")
  } else if (inherits(x, "sosc_request")) {
    pack_request(x, wrap)
  } else if (is_schedule(x)) {
    list(kind = "schedule", data = lapply(list(x$times, x$values, x$period), pack))
  } else if (inherits(x, "sosc_batch")) {
    list(kind = "stored", data = batch_handle(holder_of(x)))
  } else if (inherits(x, "sosc_result")) {
    list(kind = "stored", data = stored_handle(x$state))
  } else if (inherits(x, "sosc_data_error")) {
    list(kind = "fault", data = pack(conditionMessage(x)))
  } else if (is.function(x) && !is.null(wrap)) {
    list(kind = "function", data = wrap(x))
  } else if (inherits(x, "difftime")) {
    replace(pack_vector(structure(as.double(x, units = "secs"), dim = dim(x))), "kind", "duration")
  } else if (inherits(x, c("Date", "POSIXt"))) {
    list(kind = "date", data = raw(length(x)), dim = list())
  } else if (is.list(x)) {
    pack_list(x, wrap, keyed)
  } else {
    pack_vector(x)
  }
}

pack_request <- function(request, wrap) {
  nodes <- lapply(request$arguments, pack, wrap)
  barred <- !takes_logicals(request)
  nodes[barred] <- lapply(nodes[barred], bar_logicals)
  named <- nzchar(names(nodes) %||% character(length(nodes)))
  repeated <- anyDuplicated(names(nodes)[named])
  if (repeated) refuse(names(nodes)[named][repeated], " is given twice")
  list(
    kind = "request", name = request$name,
    arguments = unname(nodes[!named]), keywords = nodes[named]
  )
}

pack_list <- function(x, wrap, keyed) {
  if (is.data.frame(x)) {
    keys <- pack_vector(make.unique(names(x)))
    return(list(kind = "list", data = unname(lapply(x, pack_column)), keys = keys))
  }
  if (!keyed && length(x) && all(vapply(x, is_plain_numbers, NA))) {
    rows <- vapply(x, function(item) if (is.matrix(item)) nrow(item) else -1L, 0L)
    return(list(
      kind = "arrays", data = pack_vector(as.double(unlist(x, use.names = FALSE))),
      lengths = pack_vector(lengths(x, use.names = FALSE)), rows = pack_vector(rows)
    ))
  }
  keys <- if (keyed && !is.null(names(x))) pack_vector(names(x))
  list(kind = "list", data = unname(lapply(x, pack, wrap, keyed)), keys = keys)
}

pack_column <- function(column) {
  node <- pack(column)
  if (length(column) == 1) node$dim <- list(1L)
  node
}

is_plain_numbers <- function(x) {
  numbers <- is.numeric(x) || (is.logical(x) && all(is.na(x)))
  numbers && !is.object(x) && length(dim(x)) <= 2 && !has_labels(x)
}

# A matrix whose names are no numbered series crosses as columns, which are then checked by name.
has_labels <- function(x) {
  if (!is.matrix(x) || is.null(dimnames(x))) {
    return(FALSE)
  }
  stems <- unique(gsub("[0-9]", "", colnames(x)))
  length(stems) > 1 && any(nchar(stems) > 1)
}

pack_vector <- function(x) {
  if (inherits(x, "Surv")) {
    refuse("a Surv object is not a table of times: give sosc_sample() the formula ", usual_formula)
  }
  if (has_labels(x)) {
    return(pack(as.data.frame(x)))
  }
  type <- if (is.factor(x)) "factor" else typeof(x)
  data <- switch(type,
    double = writeBin(as.double(x), raw()),
    integer = ,
    logical = writeBin(as.integer(x), raw()),
    character = ,
    factor = {
      texts <- enc2utf8(as.character(x))
      writeBin(replace(texts, is.na(texts), rawToChar(as.raw(0xff))), raw(), useBytes = TRUE)
    },
    refuse("sosc takes real numbers and text, not an object of class ", class(x)[1])
  )
  list(kind = type, data = data, dim = as.list(unname(dim(x))))
}
