sosc_residual_precedence <- function(x, y, t = NULL, method = "kernel", bandwidth = "cv",
                                     log = TRUE, bias_draws = 0, level = 0.95, seed = NULL) {
  result <- python(
    "sosc.residual_precedence", x, y, t,
    method = method, bandwidth = bandwidth, log = log, bias_draws = bias_draws, level = level,
    rng = as_rng(seed, needed = is.numeric(bias_draws) && isTRUE(bias_draws > 0))
  )
  result$labels <- c(name_of(substitute(x)), name_of(substitute(y)))
  result
}

as.data.frame.sosc_precedence <- function(x, row.names = NULL, optional = FALSE, ...) {
  columns <- c("t", "estimate", "stderr", "lower", "upper", "survivors_x", "survivors_y")
  data.frame(x[columns], row.names = row.names)
}

print.sosc_precedence <- function(x, digits = 4, ...) {
  heading <- c(
    x$title,
    sprintf("%s: %s, %d values", c("X", "Y"), x$labels, c(x$size_x, x$size_y)),
    sprintf("The %s estimate, with %s pointwise intervals", x$method, percent(x$level)),
    if (x$bias_draws) sprintf("Bias corrected from %d bootstrap draws", x$bias_draws)
  )
  print_result(x, heading, as.data.frame(x), digits = digits)
}
