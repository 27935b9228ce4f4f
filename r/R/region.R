sosc_region <- function(fit, level = 0.95, method = "auto", params = NULL) {
  require_result(fit, "sosc_fit")
  python("sosc.Fit.region", fit, level, method, params)
}

sosc_contains <- function(region, params) {
  require_result(region, "sosc_region")
  if (is.data.frame(params)) params <- as.matrix(params)
  if (is.list(params)) params <- unlist(params)
  rows <- if (is.matrix(params)) params else rbind(params)
  given <- colnames(rows)
  if (!is.null(given)) {
    if (!setequal(given, region$names) || anyDuplicated(given)) {
      refuse("params must have the names ", toString(region$names), ", not ", toString(given))
    }
    rows <- rows[, region$names, drop = FALSE]
  }
  python("sosc.Region.contains", region, unname(rows))
}

print.sosc_region <- function(x, digits = 4, ...) {
  note_dots(...)
  basis <- x$basis %||% if (x$exact) "exact" else "asymptotic"
  print_result(x, c(x$title, paste0("Radius ", format(x$radius, digits = digits), ", ", basis)))
}
