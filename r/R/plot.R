plot.sosc_fit <- function(x, which = c("load", "hazard", "probability", "life", "conditions"), ...,
                          covariate = NULL, newdata = NULL, level = 0.95) {
  if (identical(which, "l")) which <- "load" # as released programs may shorten it
  which <- as_choice(which, c("load", "hazard", "probability", "life", "conditions"))
  given <- list(covariate = covariate, newdata = newdata, level = if (!missing(level)) level)
  takes <- switch(which, life = c("covariate", "level"), conditions = c("newdata", "level"))
  refuse_given(given[!names(given) %in% takes], paste("the", which, "plot takes no %s"))
  picture <- switch(which,
    life = life_picture(x, covariate, level),
    conditions = conditions_picture(x, newdata, level),
    python(paste0("pictures.", which), x)
  )
  draw(picture, ...)
  invisible(x)
}

# Python moves one column, and would hold still any other that is made from the same variable.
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
    curves <- which(vapply(picture$layers, `[[`, "", "role") == "stage")
    labels <- rep_len(do.call(paste, c(unname(words), sep = ", ")), length(curves))
    for (i in seq_along(curves)) picture$layers[[curves[i]]]$label <- labels[i]
  }
  picture
}

plot.sosc_band <- function(x, ...) {
  draw(python("pictures.band", x), ...)
  invisible(x)
}

plot.sosc_lifetime <- function(x, ...) {
  draw(python("pictures.lifetime", x), ...)
  invisible(x)
}

plot.sosc_region <- function(x, parm = NULL, ...) {
  draw(python("pictures.region", x, if (is.numeric(parm)) x$names[parm] else as.vector(parm)), ...)
  invisible(x)
}

plot.sosc_residuals <- function(x, ...) {
  if (!nrow(x) || !all(c("stage", "residual", "failed") %in% names(x))) {
    refuse("x must have rows, and the columns stage, residual and failed")
  }
  draw(python("pictures.residuals", x$stage, x$residual, x$failed), ...)
  invisible(x)
}

plot.sosc_precedence <- function(x, labels = NULL, ...) {
  labels <- labels %||% if (all(nchar(x$labels) <= 12)) x$labels else c("X", "Y")
  if (length(labels) != 2) refuse("labels must be two names, for x and for y")
  draw(python("pictures.precedence", x, labels[[1]], labels[[2]]), ...)
  invisible(x)
}
