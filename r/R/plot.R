# Each result's picture, which plot() draws in base graphics and autoplot() in ggplot2.

plot.sosc_fit <- function(x,
                          which = c(
                            "load", "hazard", "probability", "life", "conditions", "failures",
                            "gaps"
                          ),
                          ..., covariate = NULL, newdata = NULL, level = 0.95) {
  draw(fit_picture(x, which, covariate, newdata, if (!missing(level)) level), ...)
  invisible(x)
}

plot.sosc_model <- plot.sosc_fit

fit_picture <- function(x, which = "load", covariate = NULL, newdata = NULL, level = NULL) {
  if (identical(which, "l")) which <- "load" # as released programs may shorten it
  which <- as_choice(which, eval(formals(plot.sosc_fit)$which))
  given <- list(covariate = covariate, newdata = newdata, level = level)
  takes <- list(
    life = c("covariate", "level"), conditions = c("newdata", "level"), probability = "level",
    failures = "level"
  )
  refuse_given(given[!names(given) %in% takes[[which]]], paste("the", which, "plot takes no %s"))
  needs_data <- which %in% c("probability", "failures")
  if (needs_data || which == "gaps") {
    require_result(x, "sosc_fit", paste0("for the ", which, " plot, x"))
  }
  switch(which,
    life = life_picture(x, covariate, level %||% 0.95),
    conditions = conditions_picture(x, newdata, level %||% 0.95),
    do.call(python, c(list(paste0("pictures.", which), x), if (needs_data) level %||% 0.95))
  )
}

# Python varies one column and holds the others still, so no other may depend on the same variable.
life_picture <- function(fit, covariate, level) {
  uses <- uses_of(fit)
  if (is_string(covariate) && !covariate %in% names(uses)) { # such as x, for factor(x)
    covariate <- c(names(Filter(function(own) covariate %in% own, uses)), covariate)[1]
  }
  picture <- python("pictures.life", fit, covariate, level)
  moved <- picture$axes$xlab
  tied <- setdiff(names(Filter(function(own) any(own %in% uses[[moved]]), uses)), moved)
  if (length(tied)) {
    refuse(
      moved, " cannot change while ", tied[1], " stays: use plot(fit, \"conditions\", newdata = ) ",
      "or quantile(fit, newdata = )"
    )
  }
  picture
}

conditions_picture <- function(fit, newdata, level) {
  new <- new_conditions(fit, newdata)
  used <- as.list(newdata)[names(newdata) %in% unlist(uses_of(fit))]
  refuse_missing(used, NULL)
  picture <- python("pictures.conditions", fit, new$columns, level)
  if (anyNA(fit$design$forms)) { # the user's variables say more than the columns made from them
    words <- Map(paste, names(used), lapply(used, format, trim = TRUE, justify = "none"))
    curves <- which(vapply(picture$layers, `[[`, "", "role") == "series")
    labels <- rep_len(do.call(paste, c(unname(words), sep = ", ")), length(curves))
    for (i in seq_along(curves)) picture$layers[[curves[i]]]$label <- labels[i]
  }
  picture
}

plot.sosc_band <- function(x, ..., reliability = FALSE) {
  draw(band_picture(x, reliability), ...)
  invisible(x)
}

band_picture <- function(x, reliability = FALSE) python("pictures.band", x, as_flag(reliability))

plot.sosc_lifetime <- function(x, ..., level = 0.95) {
  draw(lifetime_picture(x, level), ...)
  invisible(x)
}

lifetime_picture <- function(x, level = 0.95) python("pictures.lifetime", x, level)

plot.sosc_region <- function(x, parm = NULL, ...) {
  draw(region_picture(x, parm), ...)
  invisible(x)
}

region_picture <- function(x, parm = NULL) {
  python("pictures.region", x, if (is.numeric(parm)) x$names[parm] else as.vector(parm))
}

plot.sosc_residuals <- function(x, ...) {
  draw(residuals_picture(x), ...)
  invisible(x)
}

residuals_picture <- function(x) {
  if (!nrow(x) || !all(c("stage", "residual", "failed") %in% names(x))) {
    refuse("x must have rows, and the columns stage, residual and failed")
  }
  python("pictures.residuals", x$stage, x$residual, x$failed)
}

# Without a `label` of its own here, R would take that for `labels`.
plot.sosc_precedence <- function(x, labels = NULL, ..., label = NULL) {
  if (is.null(labels) && length(label) == 2) {
    return(plot(x, labels = label, ...))
  }
  draw(precedence_picture(x, labels), ..., label = label)
  invisible(x)
}

precedence_picture <- function(x, labels = NULL) {
  labels <- labels %||% if (all(nchar(x$labels) <= 12)) x$labels else c("X", "Y")
  if (length(labels) != 2) refuse("labels must be two names, for x and for y")
  python("pictures.precedence", x, labels[[1]], labels[[2]])
}

plot.sosc_designs <- function(x, ...) {
  draw(sole_picture(x), ...)
  invisible(x)
}

plot.sosc_forecast <- plot.sosc_designs

plot.sosc_availability <- plot.sosc_designs

plot.sosc_policies <- plot.sosc_designs

plot.sosc_demonstration <- plot.sosc_designs

sole_picture <- function(x) python("pictures.sole", x)

plot.sosc_plan <- function(x, quantity = "power", ...) {
  draw(plan_picture(x, quantity), ...)
  invisible(x)
}

plan_picture <- function(x, quantity = "power") python("pictures.plan", x, quantity)

plot.sosc_batch <- function(x, quantity = NULL, sort = TRUE, ...) {
  draw(batch_picture(x, quantity, sort), ...)
  invisible(x)
}

batch_picture <- function(x, quantity = NULL, sort = TRUE) {
  python("pictures.batch", x, quantity, sort, if (!is.null(names(x))) as.array(names(x)))
}
