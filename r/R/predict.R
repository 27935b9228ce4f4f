# A component's life under a fit, at its own conditions or at new ones.

predict.sosc_fit <- function(object, times, type = c("cdf", "sf", "cumhaz", "survival"),
                             interval = c("none", "confidence"), level = 0.95, se.fit = FALSE,
                             ..., newdata = NULL, method = "auto", draws = NULL, seed = NULL,
                             side = "both") {
  if (identical(type, "quantile")) refuse("for quantiles such as B10, use quantile(fit, 0.1)")
  refuse_dots(...)
  if (is_string(type) && type %in% c("lp", "risk", "expected")) {
    given <- setdiff(names(match.call())[-1], c("object", "type", "newdata", "se.fit"))
    return(predict_by_row(object, type, sole_newdata(type, given, times, newdata), as_flag(se.fit)))
  }
  if (missing(times) || is.data.frame(times)) {
    refuse(
      "times must be numbers, as in predict(fit, times = 100, newdata = conditions). Without ",
      "times, type must be \"lp\", \"risk\" or \"expected\""
    )
  }
  curve <- as_curve(type, c("cdf", "sf", "cumhaz"))
  if (as_flag(se.fit) && curve != "cumhaz") {
    refuse("se.fit goes with type = \"cumhaz\": for the others, use interval = \"confidence\"")
  }
  level <- if (wants_interval(interval, side)) level %||% NA
  curves <- fitted_curves(
    object, newdata, curve, times, as_points(times), level, se.fit,
    method = method, draws = draws, rng = given_rng(seed), side = side
  )
  predicted(curves, times, newdata)
}

# coxph's users give new data in second place, which is that of `times`.
sole_newdata <- function(type, given, times, newdata) {
  if (identical(given, "times") && is.data.frame(times) && is.null(newdata)) {
    return(times)
  }
  if (length(given)) refuse("the type ", type, " takes no ", given[1])
  newdata
}

predicted <- function(curves, times, newdata) {
  columns <- curves$columns
  if (length(columns) == 1 && is.null(newdata)) {
    return(shaped_like(c(columns$estimate), times)) # no notes, since barplot() needs a bare vector
  }
  value <- if (length(columns) > 1) {
    limits_table(curves, list(t = times), newdata)
  } else {
    structure(t(columns$estimate), dimnames = list(rownames(newdata), as.character(times)))
  }
  with_notes(value, curves$notes)
}

# A row for each of the `points`, within each row of `newdata`.
limits_table <- function(curves, points, newdata) {
  rows <- if (!is.null(newdata)) list(row = rep(seq_len(curves$size), each = lengths(points)))
  points <- lapply(points, function(each) rep(as.double(each), curves$size))
  data.frame(c(rows, points, lapply(curves$columns, c)))
}

predict.sosc_model <- predict.sosc_fit

# "survival", or any start of that word, means "sf".
as_curve <- function(type, curves) {
  if (identical(type, c(curves, "survival"))) type <- curves
  if (is_string(type) && startsWith("survival", type)) "sf" else as_choice(type, curves)
}

quantile.sosc_fit <- function(x, probs = c(0.1, 0.5), ..., newdata = NULL,
                              interval = c("none", "confidence"), level = 0.95, side = "both",
                              method = "auto", draws = NULL, seed = NULL) {
  refuse_dots(...)
  if (wants_interval(interval, side)) {
    curves <- fitted_curves(
      x, newdata, "quantile", probs, as_points(probs), level %||% NA,
      method = method, draws = draws, rng = given_rng(seed), side = side
    )
    return(with_notes(limits_table(curves, list(p = probs), newdata), curves$notes))
  }
  curves <- fitted_curves(x, newdata, "quantile", probs, as_points(probs))
  times <- t(curves$columns$estimate)
  first <- named_quantiles(times[1, ], probs)
  if (is.null(newdata)) {
    return(first)
  }
  with_notes(structure(times, dimnames = list(rownames(newdata), names(first))), curves$notes)
}

quantile.sosc_model <- quantile.sosc_fit

# Each of `columns` is a matrix with a row a point, and a column for each row of `newdata`.
fitted_curves <- function(fit, newdata, curve, points, asked, level = NULL, stderr = FALSE, ...) {
  new <- if (is.null(newdata)) list(rows = 1, size = 1) else new_conditions(fit, newdata)
  curves <- python("operations.curves", fit, new$columns, curve, asked, level, stderr = stderr, ...)
  spread <- function(values) {
    table <- matrix(NA_real_, length(points), new$size)
    table[, new$rows] <- values
    table[c(is.na(points)), ] <- NA
    table
  }
  list(columns = lapply(curves$columns, spread), notes = curves$notes, size = new$size)
}

named_quantiles <- function(times, probs) {
  labels <- vapply(as.double(probs), percent, "")
  stats::setNames(replace(times, is.na(probs), NA), replace(labels, is.na(probs), ""))
}
