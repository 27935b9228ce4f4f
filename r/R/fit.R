sosc_fit <- function(x, ...) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  UseMethod("sosc_fit")
}

sosc_fit.default <- function(x, baseline = "nonparametric", load = NULL, n = NULL, end = NULL,
                             y = NULL, until = NULL, ..., covariates = NULL, stress = NULL,
                             frailty = FALSE, fixed = NULL, prior = NULL, acts_on = "hazard",
                             mode = NULL, common_cause = NULL, robust = FALSE) {
  input <- model_input(x, NULL, n, end, environment(), input_options(...))
  fit_input(input, baseline, load, y, until, fixed, prior, match.call())
}

sosc_fit.formula <- function(x, data = NULL, baseline = "nonparametric", load = NULL, n = NULL,
                             end = NULL, y = NULL, until = NULL, ..., covariates = NULL,
                             stress = NULL, frailty = FALSE, fixed = NULL, prior = NULL,
                             acts_on = "hazard", mode = NULL, common_cause = NULL,
                             robust = FALSE) {
  input <- model_input(x, data, n, end, environment(), input_options(...))
  if (is.data.frame(data)) { # so that residuals need no variable that may be gone or changed
    named <- c(all.vars(match.call()), all.vars(input$formula), stress)
    input$variables <- as.data.frame(data)[intersect(names(data), named)]
  }
  fit_input(input, baseline, load, y, until, fixed, prior, match.call())
}

fit_input <- function(input, baseline, load, y, until, fixed, prior, call) {
  fit <- python_on(
    input, "sosc.fit", as_baseline(baseline), load,
    y = y, until = until, fixed = by_parameter(fixed), prior = by_parameter(prior)
  )
  if (fit$load != "none") caution_without_cluster(input)
  call[[1]] <- quote(sosc::sosc_fit)
  input$call <- call
  with_origin(fit, input)
}

by_parameter <- function(values) {
  if (!length(values)) {
    return(NULL)
  }
  message <- paste(deparse(substitute(values)), "must name each parameter, as in c(shape = ...)")
  require_named(as.list(values), message)
  as_dict(as.list(values))
}

sosc_prior <- function(family, ...) {
  values <- list(...)
  is_number <- function(value) is.numeric(value) && length(value) == 1
  if (!is_string(family) || !all(vapply(values, is_number, NA))) {
    refuse("give a SciPy distribution and its parameters, as in sosc_prior(\"norm\", 0, scale = 2)")
  }
  keys <- names(values) %||% character(length(values))
  given <- paste0(keys, ifelse(nzchar(keys), "=", ""), sprintf("%.17g", as.double(unlist(values))))
  paste0(sub("^scipy[.]", "", family), ":", paste(given, collapse = ","))
}

# A fixed parameter is among the coefficients, but takes no degree of freedom.
estimated_count <- function(fit) length(fit$params) - length(fit[["fixed"]])

as_baseline <- function(baseline) {
  scipy <- is_string(baseline) && startsWith(baseline, "scipy.stats.")
  if (scipy) request("operations.scipy_family", baseline) else baseline
}

formula.sosc_fit <- function(x, ...) {
  note_dots(...)
  written <- x$call$x # fits stored by the first release have no $formula
  if (is.null(x$formula) && function_of(written) != "~") {
    refuse("this fit has no formula: to change its terms, give covariates =")
  }
  if (inherits(x$formula, "terms")) { # step() has put them there
    plain <- stats::formula(x$formula)
    plain[[3]] <- Reduce(function(a, b) call("+", a, b), c(plain[[3]], attr(x$formula, "cluster")))
    return(plain)
  }
  x$formula %||% eval(written, globalenv())
}

# The default method would add a `formula` to the call, beside its `x`.
update.sosc_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  if (is.null(object$call)) refuse("a fit from a batch has no call to update: use sosc_fit()")
  call <- object$call
  call$formula <- NULL # as step() leaves it
  if (!missing(formula.)) call$x <- stats::update(stats::formula(object), formula.)
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes)) require_named(changes, "give each change by its argument's name")
  for (name in names(changes)) {
    if (name %in% names(call) || !is.null(changes[[name]])) call[[name]] <- changes[[name]]
  }
  if (evaluate) eval(call, parent.frame()) else call
}

coef.sosc_fit <- function(object, ...) {
  note_dots(...)
  object$params
}

vcov.sosc_fit <- function(object, ...) {
  note_dots(...)
  object$cov
}

nobs.sosc_fit <- function(object, ...) {
  note_dots(...)
  object$failures
}

logLik.sosc_fit <- function(object, ...) {
  note_dots(...)
  structure(object$loglik, df = estimated_count(object), nobs = object$failures, class = "logLik")
}

confint.sosc_fit <- function(object, parm, level = 0.95, method = "auto", simultaneous = FALSE,
                             ..., side = "both", draws = NULL, seed = NULL, workers = NULL) {
  refuse_dots(...)
  rates <- if (!missing(parm)) rates_among(parm)
  intervals <- python(
    "sosc.Fit.confint", object, level, method,
    simultaneous = simultaneous, params = rates, draws = draws, rng = given_rng(seed),
    workers = workers, side = side
  )
  level <- intervals$level
  tails <- switch(side, lower = c(1 - level, 1), upper = c(0, level), c(1 - level, 1 + level) / 2)
  columns <- if (intervals$simultaneous) c("lower", "upper") else percent(tails, " ")
  known <- intervals$parameter
  limits <- matrix(c(intervals$lower, intervals$upper), ncol = 2, dimnames = list(known, columns))
  if (!missing(parm) && !length(rates)) {
    rows <- if (is.character(parm) || is.factor(parm)) as.character(parm) else known[parm]
    if (!all(rows %in% known)) refuse("parm must be among ", toString(known))
    limits <- limits[rows, , drop = FALSE]
  }
  with_notes(with_draws(limits, intervals), intervals$notes)
}

# A result from draws says so in its attributes. The other methods' results stay plain.
with_draws <- function(value, limits) {
  if (!limits$method %in% c("calibrated", "credible")) {
    return(value)
  }
  structure(value, method = limits$method, draws = limits$draws, failed_draws = limits$failed_draws)
}

# Python works out the limits of theta and tau only when they are asked for.
rates_among <- function(parm) {
  if (any(grepl("^(theta|tau)", parm))) as.character(parm)
}

residuals.sosc_fit <- function(object, type = c("stage", "martingale"), ...) {
  refuse_dots(...)
  if (as_choice(type, c("stage", "martingale")) == "martingale") {
    return(martingale_residuals(object))
  }
  table <- relabelled(python("sosc.Fit.residuals", object), object$labels)
  structure(table, class = c("sosc_residuals", class(table)))
}

sosc_derive <- function(fit, fun, level = 0.95, method = "auto", draws = NULL, seed = NULL,
                        ..., side = "both") {
  refuse_dots(...)
  require_result(fit, "sosc_fit")
  if (!is.function(fun)) refuse("fun must be a function of the parameters")
  wanted <- names(formals(fun))
  by_name <- length(wanted) && all(wanted %in% names(fit$params))
  of_params <- if (by_name) function(params) do.call(fun, as.list(params[wanted])) else fun
  derived <- python(
    "sosc.Fit.derive", fit, of_params, level, method,
    draws = draws, rng = given_rng(seed), side = side
  )
  with_draws(noted_frame(derived, derived[c("estimate", "stderr", "lower", "upper")]), derived)
}

sosc_compare <- function(x, data = NULL, n = NULL, end = NULL, y = NULL, ..., covariates = NULL,
                         stress = NULL, frailty = FALSE, baselines = NULL, acts_on = NULL,
                         mode = NULL, common_cause = NULL, robust = FALSE) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  if (!is.null(baselines) && !inherits(baselines, "sosc_result")) {
    baselines <- request_with("operations.listed", unname(lapply(baselines, as_baseline)))
  }
  if (inherits(x, "sosc_fit")) {
    if (length(setdiff(names(match.call())[-1], c("x", "baselines", "acts_on")))) {
      refuse("x is a fit, which has its own data and terms: give only baselines or acts_on with it")
    }
    return(python("sosc.compare", x, baselines = baselines, acts_on = acts_on))
  }
  input <- model_input(x, data, n, end, environment(), input_options(...))
  python_on(input, "sosc.compare", y = y, baselines = baselines)
}
