sosc_residual_precedence <- function(x, y, t = NULL, method = "kernel", bandwidth = "cv",
                                     log = TRUE, bias_draws = 0, level = 0.95, seed = NULL,
                                     x_failed = NULL, y_failed = NULL, horizon = NULL,
                                     search = NULL, side = "both") {
  of_x <- as_lives(x, x_failed, "x")
  of_y <- as_lives(y, y_failed, "y")
  result <- python(
    "sosc.residual_precedence", of_x$time, of_y$time, t,
    method = method, bandwidth = bandwidth, log = log, bias_draws = bias_draws, level = level,
    rng = as_rng(seed, needed = is.numeric(bias_draws) && isTRUE(bias_draws > 0)),
    x_failed = of_x$failed, y_failed = of_y$failed, horizon = horizon, search = search, side = side
  )
  if (!is.null(result$on_bound)) dimnames(result$on_bound) <- dimnames(result$bandwidth)
  result$labels <- c(name_of(substitute(x)), name_of(substitute(y)))
  result
}

as_lives <- function(lives, failed, name) {
  if (!inherits(lives, "Surv")) {
    return(list(time = lives, failed = if (is.logical(failed)) as.integer(failed) else failed))
  }
  if (attr(lives, "type") != "right") {
    refuse(name, " must be right-censored, but is a Surv of the type ", attr(lives, "type"))
  }
  if (!is.null(failed)) refuse(name, " is a Surv, which has its own status: omit ", name, "_failed")
  list(time = as.vector(unclass(lives)[, "time"]), failed = as.vector(unclass(lives)[, "status"]))
}

as.data.frame.sosc_precedence <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  columns <- c("t", "estimate", "stderr", "lower", "upper", "survivors_x", "survivors_y")
  noted_frame(x, x[columns], row.names = row.names)
}

print.sosc_precedence <- function(x, digits = 4, ...) {
  note_dots(...)
  sizes <- c(x$size_x, x$size_y)
  # A result that was saved before suspensions were taken has no count of failures.
  suspended <- sizes - (c(x$failures_x, x$failures_y) %||% sizes)
  of_them <- ifelse(suspended > 0, sprintf(", %.0f of them suspended", suspended), "")
  limits <- if ((x[["side"]] %||% "both") == "both") "intervals" else paste(x$side, "limits")
  heading <- c(
    x$title,
    sprintf("%s: %s, %.0f values%s", c("X", "Y"), x$labels, sizes, of_them),
    if (!is.null(x$horizon)) {
      sprintf("Among pairs whose first failure comes by the horizon, %g", x$horizon)
    },
    sprintf("The %s estimate, with %s pointwise %s", x$method, percent(x$level), limits),
    if (x$bias_draws) sprintf("Bias corrected from %d bootstrap draws", x$bias_draws)
  )
  print_result(x, heading, as.data.frame(x), digits = digits)
}
