sosc_read <- function(path, n = NULL, end = NULL, layout = NULL, gaps = NULL, time = NULL,
                      system = NULL, failed = NULL, failed_value = NULL, removed = NULL,
                      count = NULL, ignore = NULL, start = NULL, date_format = NULL,
                      header = NULL, skip = 0, delimiter = NULL, decimal = NULL, encoding = NULL,
                      sheet = NULL) {
  if (!is_string(path)) refuse("path must be the name of one file")
  python(
    "sosc.read", path.expand(path), n,
    end = end, layout = layout, gaps = gaps, time = one_by_one(time), system = system,
    failed = one_by_one(failed), failed_value = one_by_one(failed_value), removed = removed,
    count = count, ignore = one_by_one(ignore), start = start_text(start, date_format),
    date_format = date_format, header = header, skip = skip, delimiter = delimiter,
    decimal = decimal, encoding = encoding, sheet = sheet
  )
}

# Several columns or statuses, as the list of scalars that Python takes.
one_by_one <- function(values) {
  if (length(values) < 2) {
    return(values)
  }
  do.call(request, c("operations.listed", unname(as.list(values))))
}

start_text <- function(start, date_format) {
  if (!inherits(start, c("Date", "POSIXt"))) {
    return(start)
  }
  format(start, date_format %||% "%Y-%m-%dT%H:%M:%S")
}
