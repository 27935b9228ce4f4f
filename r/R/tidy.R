# Results as the data frames that broom's users expect.
# These ignore other arguments, since table makers pass the same ones to every model.

tidy.sosc_fit <- function(x, conf.int = FALSE, conf.level = 0.95, method = "auto", ...,
                          side = "both") {
  if (isTRUE(list(...)$exponentiate)) caution("exponentiate was ignored: use exp() yourself.")
  if ("level" %in% ...names()) caution("level was ignored: give conf.level.")
  table <- stats::setNames(as.data.frame(x), c("term", "estimate", "std.error"))
  limits <- NULL
  if (as_flag(conf.int)) {
    limits <- unname(confint(x, level = conf.level, method = method, side = side))
    table <- cbind(table, conf.low = limits[, 1], conf.high = limits[, 2])
  }
  with_notes(table, union(x$notes, attr(limits, "notes")))
}

glance.sosc_fit <- function(x, ...) {
  noted_frame(
    x,
    baseline = x$baseline, load = x$load, systems = x$systems, nobs = x$failures,
    df = estimated_count(x), logLik = x$loglik, AIC = x$aic, BIC = BIC(x),
    likelihood = likelihood_kind(x)
  )
}

tidy.sosc_model <- function(x, ...) stats::setNames(as.data.frame(x), c("term", "estimate"))

augment.sosc_fit <- function(x, ...) {
  refuse_given(list(newdata = list(...)$newdata), "augment takes no %s: use predict()")
  relabelled(python("operations.augmented", x), x$labels)
}

tidy.sosc_band <- function(x, ...) {
  stats::setNames(as.data.frame(x), c("time", "estimate", "conf.low", "conf.high"))
}

tidy.sosc_lifetime <- function(x, conf.level = 0.95, ..., side = "both") {
  table <- python("operations.lifetime_table", x, conf.level, side)
  stats::setNames(table, c("term", "estimate", "conf.low", "conf.high"))
}

tidy.sosc_forecast <- function(x, ...) as.data.frame(x)

tidy.sosc_designs <- tidy.sosc_forecast

tidy.sosc_plan <- tidy.sosc_forecast

tidy.sosc_policies <- tidy.sosc_forecast

tidy.sosc_availability <- function(x, ...) {
  stats::setNames(as.data.frame(x), c("term", "estimate", "conf.low", "conf.high", "mc.error"))
}

tidy.sosc_demonstration <- tidy.sosc_forecast

glance.sosc_forecast <- function(x, ...) {
  noted_frame(x, systems = length(x$risk), x[c("within", "expected", "lower", "upper", "level")])
}
