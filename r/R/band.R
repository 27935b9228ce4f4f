sosc_band <- function(fit, level = 0.95, method = "auto", weight = NULL, draws = NULL,
                      seed = NULL, workers = NULL) {
  require_result(fit, "sosc_fit")
  if (is.function(weight) && needed_arguments(weight) == 2) {
    distance <- weight
    weight <- request("operations.of_pairs", function(pairs) distance(pairs[, 1], pairs[, 2]))
  }
  python(
    "sosc.Fit.band", fit, level, method,
    weight = weight, draws = draws, rng = as_rng(seed), workers = workers
  )
}

needed_arguments <- function(fun) {
  defaults <- formals(args(fun))
  sum(!nzchar(vapply(defaults, deparse1, "")) & names(defaults) != "...")
}

predict.sosc_band <- function(object, times = object$t, ...) {
  refuse_dots(...)
  limits <- python("sosc.Band.evaluate", object, as_points(times))
  with_notes(curve_table(list(t = times), limits = limits), object$notes)
}

quantile.sosc_band <- function(x, probs = c(0.1, 0.5), ...) {
  refuse_dots(...)
  limits <- python("sosc.Band.quantiles", x, as_points(probs))
  with_notes(curve_table(list(p = probs), limits = limits), x$notes)
}

as.data.frame.sosc_band <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  noted_frame(x, x[c("t", "estimate", "lower", "upper")], row.names = row.names)
}

print.sosc_band <- function(x, digits = 4, ...) {
  note_dots(...)
  critical <- paste0(
    "Critical value ", format(x$critical, digits = digits),
    if (x$draws) sprintf(" +/- %.2g, from %d draws", x$mc_error, x$draws),
    if (x$failed_draws) sprintf(" (%d without an estimate)", x$failed_draws)
  )
  print_result(x, c(x$title, critical), as.data.frame(x), digits = digits)
}
