# Results as the data frames that broom's users expect.

tidy.sosc_fit <- function(x, conf.int = FALSE, conf.level = 0.95, method = "auto", ...,
                          side = "both", exponentiate = FALSE) {
  if ("level" %in% ...names()) caution("level was ignored: give conf.level.") else note_dots(...)
  table <- stats::setNames(as.data.frame(x), c("term", "estimate", "std.error"))
  tests <- python("operations.significance", x)
  table <- cbind(table, tests[c("statistic", "p.value")])
  limits <- NULL
  if (as_flag(conf.int)) {
    limits <- unname(confint(x, level = conf.level, method = method, side = side))
    table <- cbind(table, conf.low = limits[, 1], conf.high = limits[, 2])
  } else {
    note_idle(c("method", "side"), "without conf.int = TRUE")
  }
  if (as_flag(exponentiate)) { # the other parameters are no logarithms
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[tests$is_coefficient, columns] <- exp(table[tests$is_coefficient, columns])
  }
  with_notes(table, union(x$notes, attr(limits, "notes")))
}

glance.sosc_fit <- function(x, ...) {
  note_dots(...)
  noted_frame(
    x,
    baseline = x$baseline, load = x$load, systems = x$systems, nobs = x$failures,
    df = estimated_count(x), logLik = x$loglik, AIC = x$aic, BIC = BIC(x),
    likelihood = likelihood_kind(x)
  )
}

tidy.sosc_model <- function(x, ...) {
  note_dots(...)
  stats::setNames(as.data.frame(x), c("term", "estimate"))
}

augment.sosc_fit <- function(x, data = NULL, newdata = NULL, ...) {
  note_dots(...)
  refuse_given(list(newdata = newdata), "augment takes no %s: use predict()")
  if (!is.null(data)) {
    return(augmented_rows(x, data))
  }
  relabelled(python("operations.augmented", x), x$labels)
}

tidy.sosc_band <- function(x, ...) {
  note_dots(...)
  stats::setNames(as.data.frame(x), c("time", "estimate", "conf.low", "conf.high"))
}

tidy.sosc_precedence <- function(x, ...) {
  note_dots(...)
  table <- as.data.frame(x)
  names(table)[1:5] <- c("time", "estimate", "std.error", "conf.low", "conf.high")
  table
}

tidy.sosc_comparison <- function(x, ...) {
  note_dots(...)
  structure(x, class = "data.frame")
}

tidy.sosc_lifetime <- function(x, conf.level = 0.95, ..., side = "both") {
  note_dots(...)
  table <- python("operations.lifetime_table", x, conf.level, side)
  stats::setNames(table, c("term", "estimate", "conf.low", "conf.high"))
}

tidy.sosc_forecast <- function(x, ...) {
  note_dots(...)
  as.data.frame(x)
}

tidy.sosc_designs <- tidy.sosc_forecast

tidy.sosc_plan <- tidy.sosc_forecast

tidy.sosc_policies <- tidy.sosc_forecast

tidy.sosc_availability <- function(x, ...) {
  note_dots(...)
  stats::setNames(as.data.frame(x), c("term", "estimate", "conf.low", "conf.high", "mc.error"))
}

tidy.sosc_demonstration <- tidy.sosc_forecast

glance.sosc_forecast <- function(x, ...) {
  note_dots(...)
  noted_frame(x, systems = length(x$risk), x[c("within", "expected", "lower", "upper", "level")])
}
