sosc_lifetime <- function(fit, failures = NULL, failed = 0, age = 0, n = NULL, method = "auto",
                          draws = NULL, seed = NULL, workers = NULL, needed = NULL) {
  require_result(fit, models)
  python(
    "sosc.Fit.lifetime", fit, failures,
    failed = failed, age = age, n = n, method = method, draws = draws, rng = given_rng(seed),
    workers = workers, needed = needed
  )
}

predict.sosc_lifetime <- function(object, times, type = c("sf", "cdf", "survival"),
                                  interval = c("none", "confidence"), level = 0.95, ...,
                                  side = "both") {
  refuse_dots(...)
  curve <- as_curve(type, c("sf", "cdf"))
  t <- as_points(times)
  estimate <- python(paste0("sosc.Lifetime.", curve), object, t)
  if (!wants_interval(interval, side)) {
    return(shaped_like(estimate, times))
  }
  limits <- python("operations.lifetime_limits", object, curve, t, level, side)
  table <- curve_table(list(t = times), estimate = estimate, limits = limits)
  with_life_notes(table, object, level, side)
}

# The notes on a lifetime's limits depend on their level.
with_life_notes <- function(table, lifetime, level, side) {
  with_notes(table, unlist(python("operations.lifetime_notes", lifetime, level, side)))
}

quantile.sosc_lifetime <- function(x, probs = c(0.1, 0.5), interval = c("none", "confidence"),
                                   level = 0.95, ..., side = "both") {
  refuse_dots(...)
  p <- as_points(probs)
  estimate <- python("sosc.Lifetime.quantile", x, p)
  if (!wants_interval(interval, side)) {
    return(named_quantiles(estimate, probs))
  }
  limits <- python("sosc.Lifetime.quantile_interval", x, p, level, side = side)
  table <- curve_table(list(p = probs), estimate = estimate, limits = limits)
  with_life_notes(table, x, level, side)
}

median.sosc_lifetime <- function(x, na.rm = FALSE, ...) {
  middle <- quantile(x, 0.5, ...)
  if (is.data.frame(middle)) middle else unname(middle)
}

mean.sosc_lifetime <- function(x, interval = c("none", "confidence"), level = 0.95, ...,
                               side = "both") {
  refuse_dots(...)
  estimate <- python("sosc.Lifetime.mean", x)
  if (!wants_interval(interval, side)) {
    return(estimate)
  }
  limits <- python("sosc.Lifetime.mean_interval", x, level, side = side)
  table <- data.frame(estimate = estimate, lower = limits[[1]], upper = limits[[2]])
  with_life_notes(table, x, level, side)
}

sosc_prediction_interval <- function(lifetime, level = 0.95, side = "both") {
  require_result(lifetime, "sosc_lifetime")
  limits <- python("sosc.Lifetime.prediction_interval", lifetime, level, side = side)
  c(lower = limits[[1]], upper = limits[[2]])
}

summary.sosc_lifetime <- function(object, level = 0.95, ..., times = NULL, side = "both") {
  refuse_dots(...)
  if (!is.null(times)) {
    table <- predict(object, times, interval = "confidence", level = level, side = side)
    return(stats::setNames(table, c("time", "survival", "lower", "upper")))
  }
  table <- python("operations.lifetime_table", object, level, side)
  with_draws(table, python("operations.lifetime_method", object, level, side))
}

as.data.frame.sosc_lifetime <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  as.data.frame(python("operations.table", x), row.names)
}

print.sosc_lifetime <- function(x, digits = 4, ...) {
  note_dots(...)
  between <- suppressWarnings(sosc_prediction_interval(x), "sosc_warning") # summary() repeats them
  limits <- vapply(between, plain_numbers, "", digits)
  when <- if (is.null(x[["ages"]])) "at an age" else "after a time"
  footing <- c(
    unlist(python("operations.how_limited", x)),
    paste("With 95% probability it stops", when, "from", limits[1], "to", limits[2])
  )
  table <- summary(x)
  shown <- list(notes = attr(table, "notes")) # an old saved lifetime lacks some of these
  if (identical(table$lower, table$upper)) table <- table[c("quantity", "estimate")]
  print_result(shown, c(x$title, paste("Model:", x$model)), table, footing, digits)
  invisible(x)
}
