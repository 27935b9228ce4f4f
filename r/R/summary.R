# A fit as text and as tables.

print.sosc_fit <- function(x, digits = 4, ...) {
  print_result(x, fit_heading(x), as.data.frame(x), fit_footing(x), digits, most = 40)
}

fit_heading <- function(fit) {
  until <- if (fit$until < Inf) paste("Estimated from what was seen until", format(fit$until))
  c(fit$title, fit$description, until, fit$conditions)
}

fit_footing <- function(fit) {
  kind <- if (likelihood_kind(fit) == "partial") "Partial log-likelihood" else "Log-likelihood"
  sprintf("%s %.3f, AIC %.3f", kind, fit$loglik, fit$aic)
}

as.data.frame.sosc_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  data.frame(
    parameter = names(x$params), estimate = unname(x$params), stderr = unname(x$stderr),
    row.names = row.names
  )
}

summary.sosc_fit <- function(object, level = 0.95, method = NULL, ...) {
  refuse_dots(...)
  found <- python("operations.summary_intervals", object, level, method)
  result <- list(
    coefficients = cbind(
      estimate = object$params, stderr = object$stderr, lower = found$lower, upper = found$upper
    ),
    stages = data.frame(stage = seq_along(object$alpha), object[c("alpha", "gamma")]),
    level = found$level, method = found$method, notes = union(object$notes, found$notes)
  )
  shared <- c("title", "description", "baseline", "until", "loglik", "aic")
  shared <- c(shared, intersect(c("likelihood", "conditions", "life_effects"), names(object)))
  if (!is.null(object$life_effects) && found$method == "calibrated") {
    object$life_effects <- python("operations.calibrated_life_effects", object)
  }
  structure(c(result, object[shared]), class = "summary.sosc_fit")
}

print.summary.sosc_fit <- function(x, digits = 4, ...) {
  writeLines(fit_heading(x))
  if (nrow(x$coefficients)) {
    writeLines("")
    print(x$coefficients, digits = digits)
    writeLines(sprintf("(%s %s intervals)", percent(x$level), x$method))
  }
  if (!is.null(x$life_effects)) {
    print_result(NULL, character(), x$life_effects, digits = digits, most = Inf)
    writeLines(sprintf("(95%% %s intervals)", if (x$method == "calibrated") x$method else "Wald"))
  }
  print_result(x, character(), x$stages, fit_footing(x), digits, most = 40)
}

# These two ignore other arguments, since table makers pass the same ones to every model.
tidy.sosc_fit <- function(x, conf.int = FALSE, conf.level = 0.95, method = "auto", ...) {
  table <- stats::setNames(as.data.frame(x), c("term", "estimate", "std.error"))
  limits <- NULL
  if (as_flag(conf.int)) {
    limits <- unname(confint(x, level = conf.level, method = method))
    table <- cbind(table, conf.low = limits[, 1], conf.high = limits[, 2])
  }
  with_notes(table, union(x$notes, attr(limits, "notes")))
}

glance.sosc_fit <- function(x, ...) {
  data.frame(
    baseline = x$baseline, load = x$load, systems = x$systems, nobs = x$failures,
    df = length(x$params), logLik = x$loglik, AIC = x$aic, BIC = BIC(x),
    likelihood = likelihood_kind(x)
  )
}
