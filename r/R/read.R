sosc_read <- function(path, n = NULL, end = NULL, layout = NULL, gaps = NULL, time = NULL,
                      system = NULL, failed = NULL, failed_value = NULL, removed = NULL,
                      count = NULL, ignore = NULL, start = NULL, date_format = NULL,
                      header = NULL, skip = 0, delimiter = NULL, decimal = NULL, encoding = NULL,
                      sheet = NULL, by = NULL, ..., covariates = NULL, entry = NULL,
                      after = NULL, inspected = NULL, unit = NULL, errors = "raise",
                      suspended = NULL, left_censored = NULL, left_value = NULL,
                      empty_after = NULL, missing = NULL, factors = NULL, fill = NULL,
                      omit_empty = NULL, position = NULL, component = NULL, age = NULL, down = NULL,
                      up = NULL, restores = NULL, systems = NULL, schedules = NULL,
                      mode = NULL, shipping = NULL) {
  refuse_dots(...)
  result <- python(
    "operations.read", source_of(path), n,
    end = date_text(end), layout = layout, gaps = gaps, time = one_by_one(time),
    system = system, failed = one_by_one(failed), failed_value = one_by_one(failed_value),
    removed = removed, count = count, ignore = one_by_one(ignore),
    start = date_text(start), date_format = date_format, header = header, skip = skip,
    delimiter = delimiter, decimal = decimal, encoding = encoding, sheet = sheet,
    by = one_by_one(by), covariates = one_by_one(covariates),
    entry = date_text(entry), after = one_by_one(after),
    inspected = as_schedule(inspected), unit = unit, errors = errors, suspended = suspended,
    left_censored = left_censored, left_value = one_by_one(left_value), empty_after = empty_after,
    missing = one_by_one(missing), factors = one_by_one(factors), fill = one_by_one(fill),
    omit_empty = one_by_one(omit_empty), position = position, component = component, age = age,
    down = down, up = up, restores = restores, systems = if (!is.null(systems)) source_of(systems),
    schedules = schedules_by_name(schedules), mode = mode, shipping = shipping
  )
  if (!length(by)) {
    return(result)
  }
  samples <- lapply(result, restored)
  if (length(samples) < fewest_joined) lapply(samples, fetched) else samples
}

schedules_by_name <- function(schedules) {
  if (!is.null(schedules)) {
    message <- "schedules must name each covariate, as in list(volts = sosc_schedule(...))"
    require_named(if (!is_schedule(schedules)) schedules else list(schedules), message)
    as_dict(schedules)
  }
}

source_of <- function(path, name = deparse1(substitute(path))) {
  if (!is_string(path) && !is.data.frame(path)) {
    refuse(name, " must be the name of one file, or a data frame")
  }
  if (is.data.frame(path)) frame_source(path) else path.expand(path)
}

# The samples of groups arrive as their stored fields.
restored <- function(state) {
  if (inherits(state, "error")) {
    return(state)
  }
  structure(list(state = state), class = deferred_class("sosc_sample"))
}

# A factor crosses as text, with its levels beside it.
frame_source <- function(frame) {
  plain <- plain_columns(frame)
  levels <- lapply(unname(as.data.frame(frame)), function(column) {
    if (is.factor(column)) as.array(paste(levels(column)))
  })
  levels <- c(vector("list", length(plain) - length(levels)), levels)
  request("samples.with_levels", plain, request_with("operations.listed", levels))
}

# Only numbers and text cross to Python. Row names that are not numbers become the first column.
plain_columns <- function(frame) {
  frame <- as.data.frame(frame)
  frame[] <- lapply(frame, function(column) {
    if (inherits(column, "Surv") && attr(column, "type") == "right") {
      times <- sprintf("%.16e", column[, "time"])
      return(ifelse(is.na(column), NA, paste0(times, ifelse(column[, "status"] == 1, "", "+"))))
    }
    if (!is.null(dim(column)) || (is.list(column) && !inherits(column, "POSIXt"))) {
      refuse("each column must hold one number, text or date a row, or a right-censored Surv()")
    }
    if (inherits(column, "difftime")) {
      days <- as.double(column, units = "days")
      return(ifelse(is.na(days), NA, sprintf("%.16e days", days)))
    }
    column <- date_text(column)
    number <- is.double(column) && !inherits(column, "integer64")
    if (number) as.double(column) else as.character(column)
  })
  if (is.character(attr(frame, "row.names"))) {
    frame <- stats::setNames(cbind(rownames(frame), frame), c("", names(frame)))
  }
  frame
}

# Several columns or statuses, as the list of scalars that Python takes.
one_by_one <- function(values) {
  if (length(values) < 2) {
    return(values)
  }
  request_with("operations.listed", unname(as.list(values)))
}

# Python takes ISO 8601 whatever date_format is. The offset keeps the zone.
date_text <- function(x) {
  if (inherits(x, "Date")) {
    return(format(x, "%Y-%m-%d"))
  }
  if (inherits(x, "POSIXt")) format(as.POSIXct(x), "%Y-%m-%dT%H:%M:%OS6%z") else x
}
