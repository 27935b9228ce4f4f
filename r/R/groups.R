# The samples that `by` cuts a formula's rows into.

# `by` gives a label a row, a list of such, or the names of columns. These are its named columns.
by_columns <- function(scope, by, size) {
  values <- value_in(scope, by)
  if (inherits(values, "formula")) refuse("by takes no formula: write by = lot, or list(lot, site)")
  if (is.character(values) && length(values) < size) {
    values <- lapply(stats::setNames(nm = values), function(name) value_in(scope, as.name(name)))
  }
  if (is.null(values)) {
    return(NULL)
  }
  written <- if (function_of(by) == "list") as.list(by)[-1] else list(by)
  columns <- if (is.list(values)) as.list(values) else list(values)
  given <- names(columns) %||% character(length(columns))
  names(columns) <- ifelse(nzchar(given), given, vapply(written, column_name, ""))
  structure(lapply(columns, for_each_row, size, "by"), several = is.list(values))
}

column_name <- function(term) deparse1(if (function_of(term) == "$") term[[3]] else term)

one_label_a_row <- function(columns) {
  if (!isTRUE(attr(columns, "several"))) {
    return(columns[[1]])
  }
  interaction(lapply(columns, quick_factor), drop = TRUE, sep = ", ", lex.order = TRUE)
}

# as.factor() would write out every number of a long column.
quick_factor <- function(values) {
  distinct <- unique(values)
  levels <- as.factor(distinct)
  if (is.numeric(values) && all(distinct == round(distinct), na.rm = TRUE)) {
    levels <- factor(match(distinct, sort(distinct)), labels = distinct_names(sort(distinct)))
  }
  levels[match(values, distinct)]
}

# as.character() keeps 15 digits, which are too few for a long serial number.
distinct_names <- function(distinct) {
  names <- as.character(distinct)
  whole <- is.numeric(distinct) && all(distinct == round(distinct), na.rm = TRUE)
  if (anyDuplicated(names) && whole) sprintf("%.0f", distinct) else make.unique(names)
}

# Surv() takes one stray 2 among statuses of 0 and 1 to mean that 2 is a failure, in every sample.
with_plain_status <- function(response, scope) {
  if (function_of(response) != "Surv" || length(response) != 3) {
    return(response)
  }
  place <- match("event", names(response), 3)
  status <- value_in(scope, response[[place]])
  if (is.numeric(status) && sum(status == 0, na.rm = TRUE) >= sum(status == 2, na.rm = TRUE)) {
    response[[place]] <- replace(status, status != 0 & status != 1, NA)
  }
  response
}

# The samples of the `rows`, which may be NULL for all. One with a fault loses its rows.
#
# A list of those `rows` that are left and their `codes`, and by sample its `names`, `keys` and any
# `faults`.
groups_of <- function(columns, frame, rows, keys, type) {
  by <- at_rows(columns$by, rows)
  refuse_missing(list(by = by), rows, fill_or_omit)
  groups <- numbered(by)
  first <- row_at(groups$first, rows)
  faults <- row_faults(columns, frame, rows, type)
  faulty <- groups$codes[faults$place]
  if (length(faulty)) {
    kept <- which(!groups$codes %in% faulty)
    if (!length(kept)) refuse(faults$message[1])
    rows <- row_at(kept, rows)
    groups$codes <- groups$codes[kept]
  }
  list(
    rows = rows, codes = groups$codes, labels = groups$labels,
    names = distinct_names(groups$labels), keys = lapply(keys, `[`, first),
    faults = stats::setNames(as.list(faults$message), faulty)[!duplicated(faulty)]
  )
}

# The places among the `rows` that have a value missing, in order, and a message for each.
row_faults <- function(columns, frame, rows, type) {
  needed <- c(Filter(length, columns[c("system", "time", "failed", "entry")]), frame)
  rules <- c(failed = "is NA, or a status other than 0 and 1", time = "is NA")
  if (!is.null(type) && type %in% names(invalid_causes)) {
    rules[c("time", "failed", "entry")] <- paste("is NA, or", invalid_causes[[type]])
  }
  faults <- data.frame(place = integer(), message = character())
  for (name in names(Filter(anyNA, needed))) {
    place <- which(rowSums(as.matrix(is.na(at_rows(needed[[name]], rows)))) > 0)
    rule <- if (name %in% names(rules)) rules[[name]] else "is NA"
    if (name %in% names(frame)) rule <- paste0("is NA", fill_or_omit)
    message <- sprintf("%s at row %d %s", name, row_at(place, rows), rule)
    faults <- rbind(faults, data.frame(place, message))
  }
  faults[order(faults$place), ]
}

# `n` for each row, from one for each sample, for each label of a system, or for each row.
sizes_by_row <- function(n, groups, systems, size) {
  if (length(n) < 2) {
    return(n)
  }
  if (!is.null(names(n)) && all(groups$names %in% names(n))) {
    return(unname(n[groups$names])[groups$codes])
  }
  if (length(n) == size) {
    return(at_rows(n, groups$rows))
  }
  if (length(n) == length(systems$labels)) {
    return(unname(by_label(n, systems$labels))[systems$codes])
  }
  if (is.null(names(n)) && length(n) == length(groups$names)) {
    return(n[groups$codes])
  }
  refuse(
    "n has ", length(n), " values for ", length(groups$names), " samples: give one number, a ",
    "column of the data, or one for each sample by its name"
  )
}

# A request for the samples, and the labels of each one's systems.
groups_input <- function(system, n, details, groups, size) {
  systems <- numbered(system)
  arguments <- list(
    groups$codes, systems$codes, label_reader(systems$labels),
    n = sizes_by_row(n, groups, systems, size), count = length(groups$names),
    faults = if (length(groups$faults)) as_dict(groups$faults)
  )
  details$cut_short <- as.array(which(groups$labels %in% details$cut_short))
  details$rows <- details$rows %||% seq_len(size)
  first <- numbered(as.double(groups$codes) * length(systems$labels) + systems$codes)$first
  owner <- structure(groups$codes[first], levels = paste(seq_along(groups$names)), class = "factor")
  list(
    sample = request_with("samples.grouped", c(arguments, component_details(details))),
    labels = unname(split(unname(system[first]), owner)), groups = groups$names, keys = groups$keys
  )
}
