sosc_fit <- function(x, ...) {
  UseMethod("sosc_fit")
}

sosc_fit.default <- function(x, baseline = "nonparametric", load = NULL, n = NULL, end = NULL,
                             y = NULL, until = NULL, ...) {
  refuse_dots(...)
  fit_input(as_input(x, NULL, n, end), baseline, load, y, until, match.call())
}

sosc_fit.formula <- function(x, data = NULL, baseline = "nonparametric", load = NULL, n = NULL,
                             end = NULL, y = NULL, until = NULL, ...) {
  refuse_dots(...)
  fit_input(as_input(x, data, n, end), baseline, load, y, until, match.call())
}

fit_input <- function(input, baseline, load, y, until, call) {
  fit <- python("sosc.fit", input$sample, baseline, load, y = y, until = until)
  call[[1]] <- quote(sosc::sosc_fit)
  fit$call <- call
  with_labels(fit, input$labels)
}

coef.sosc_fit <- function(object, ...) object$params

vcov.sosc_fit <- function(object, ...) object$cov

nobs.sosc_fit <- function(object, ...) object$failures

logLik.sosc_fit <- function(object, ...) {
  structure(object$loglik, df = length(object$params), nobs = object$failures, class = "logLik")
}

confint.sosc_fit <- function(object, parm, level = 0.95, method = "auto", simultaneous = FALSE,
                             ...) {
  refuse_dots(...)
  rates <- if (!missing(parm)) rates_among(parm)
  found <- python(
    "sosc.Fit.confint", object, level, method,
    simultaneous = simultaneous, params = rates
  )
  tails <- c(1 - found$level, 1 + found$level) / 2
  columns <- if (found$simultaneous) c("lower", "upper") else percent(tails, " ")
  limits <- matrix(c(found$lower, found$upper), ncol = 2, dimnames = list(found$parameter, columns))
  if (missing(parm) || length(rates)) {
    return(limits)
  }
  rows <- if (is.character(parm) || is.factor(parm)) as.character(parm) else found$parameter[parm]
  if (!all(rows %in% found$parameter)) refuse("parm must be among ", toString(found$parameter))
  limits[rows, , drop = FALSE]
}

# Python works out the limits of theta and tau only when they are asked for.
rates_among <- function(parm) {
  if (any(grepl("^(theta|tau)", parm))) as.character(parm)
}

predict.sosc_fit <- function(object, times, type = c("cdf", "sf", "cumhaz"),
                             interval = c("none", "confidence"), level = 0.95, se.fit = FALSE,
                             ...) {
  refuse_dots(...)
  curve <- as_choice(type, c("cdf", "sf", "cumhaz"))
  if (as_flag(se.fit) && curve != "cumhaz") {
    refuse("se.fit goes with type = \"cumhaz\": for the others, use interval = \"confidence\"")
  }
  t <- as_points(times)
  estimate <- python(paste0("sosc.Fit.", curve), object, t)
  limits <- if (wants_interval(interval)) python("operations.fit_limits", object, curve, t, level)
  if (is.null(limits) && !se.fit) {
    return(shaped_like(estimate, times))
  }
  stderr <- if (se.fit) python("sosc.Fit.cumhaz_stderr", object, t)
  curve_table(list(t = times), estimate = estimate, stderr = stderr, limits = limits)
}

quantile.sosc_fit <- function(x, probs = c(0.1, 0.5), ...) {
  refuse_dots(...)
  named_quantiles(python("sosc.Fit.quantile", x, as_points(probs)), probs)
}

named_quantiles <- function(times, probs) {
  labels <- vapply(as.double(probs), percent, "")
  stats::setNames(replace(times, is.na(probs), NA), replace(labels, is.na(probs), ""))
}

residuals.sosc_fit <- function(object, ...) {
  refuse_dots(...)
  table <- relabelled(python("sosc.Fit.residuals", object), object$labels)
  structure(table, class = c("sosc_residuals", class(table)))
}

sosc_derive <- function(fit, fun, level = 0.95) {
  require_result(fit, "sosc_fit")
  if (!is.function(fun)) refuse("fun must be a function of the parameters")
  wanted <- names(formals(fun))
  by_name <- length(wanted) && all(wanted %in% names(fit$params))
  of_params <- if (by_name) function(params) do.call(fun, as.list(params[wanted])) else fun
  found <- python("sosc.Fit.derive", fit, of_params, level)
  data.frame(found[c("estimate", "stderr", "lower", "upper")])
}

sosc_compare <- function(x, data = NULL, n = NULL, end = NULL, y = NULL) {
  python("sosc.compare", as_input(x, data, n, end)$sample, y = y)
}
