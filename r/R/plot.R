plot.sosc_fit <- function(x, which = c("load", "hazard", "probability"), ...) {
  which <- as_choice(which, c("load", "hazard", "probability"))
  draw(python(paste0("pictures.", which), x), ...)
  invisible(x)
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
