# From a fit or a model to a decision: designs, a fleet's forecast, a test plan and a report.

sosc_designs <- function(fit, systems, same = "auto", level = 0.95, draws = NULL, seed = NULL,
                         workers = NULL, side = "both") {
  require_result(fit, models)
  python(
    "sosc.Fit.designs", fit, needed_first(systems),
    same = same, level = level, side = side, draws = draws, rng = given_rng(seed),
    workers = workers
  )
}

# A design is (k, n), unless its names say that n comes first.
needed_first <- function(systems) {
  if (is.data.frame(systems)) systems <- as.matrix(systems)
  if (is.list(systems)) {
    return(lapply(systems, needed_first))
  }
  if (is.matrix(systems)) {
    unname(if (identical(colnames(systems)[1], "n")) systems[, 2:1, drop = FALSE] else systems)
  } else {
    if (identical(names(systems)[1], "n")) rev(systems) else systems
  }
}

as.data.frame.sosc_designs <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  as.data.frame(python("operations.table", x), row.names)
}

sosc_forecast <- function(fit, within, age = NULL, failed = NULL, needed = NULL, level = 0.95,
                          newdata = NULL, n = NULL, method = "auto", draws = NULL, seed = NULL,
                          workers = NULL, ..., side = "both", repair = NULL, max_age = NULL) {
  refuse_dots(...)
  require_result(fit, models)
  if (is.data.frame(age)) refuse("age must be numbers: give the fleet's data frame as newdata =")
  if (!is.null(newdata) && !is.list(newdata)) refuse("newdata must be a data frame")
  own <- as.list(newdata)[!names(newdata) %in% unlist(uses_of(fit))]
  refuse_second_use(setdiff(names(newdata), names(own)), list(age = age, failed = failed))
  age <- age %||% own[["age"]]
  failed <- failed %||% own[["failed"]] %||% own[["failures"]]
  needed <- needed %||% own[["needed"]]
  n <- n %||% own[["n"]] %||% own[["components"]]
  covariates <- fleet_covariates(fit, newdata)
  unused <- setdiff(names(own), c("system", "id", "age", "needed", "n", "components"))
  if (!is.null(age) && is.null(failed) && length(unused)) {
    caution(paste0(
      "newdata has no column named failed, so no system has had a failure. If one of ",
      toString(unused, 60), " counts them, give it as failed."
    ))
  }
  forecast <- python(
    "sosc.Fit.forecast", fit, within,
    age = age, failed = failed, needed = needed, level = level, covariates = covariates, n = n,
    method = method, draws = draws, rng = given_rng(seed), workers = workers, side = side,
    repair = repair, max_age = max_age
  )
  named <- if (is.matrix(age)) rownames(age) else names(age)
  labels <- if (is.null(age)) fit$labels[forecast$place] else named %||% fleet_labels(newdata)
  if (length(labels) == length(forecast$risk)) forecast$system <- labels
  forecast
}

# A covariate named `age` is no time in service.
refuse_second_use <- function(covariates, given) {
  meanings <- c(age = "the time in service", failed = "the failures so far")
  for (name in intersect(covariates, names(Filter(is.null, given)))) {
    refuse(
      "the column ", name, " of newdata is a covariate of the fit, so it cannot also be ",
      meanings[[name]], ": give that as the argument ", name, " =, from another column"
    )
  }
}

fleet_covariates <- function(fit, newdata) {
  variables <- unique(unlist(uses_of(fit)))
  unset <- setdiff(variables, c(names(fit[["at"]]), "stress"))
  if (is.null(newdata) || !length(c(unset, intersect(variables, names(newdata))))) {
    return(NULL)
  }
  refuse_missing(as.list(newdata)[names(newdata) %in% variables], NULL)
  new_conditions(fit, newdata)$columns
}

fleet_labels <- function(newdata) {
  newdata[["system"]] %||% newdata[["id"]] %||% if (is.data.frame(newdata)) row_labels(newdata)
}

summary.sosc_forecast <- function(object, ...) glance(object, ...)

summary.sosc_designs <- function(object, ...) tidy(object, ...)

summary.sosc_plan <- summary.sosc_designs

as.data.frame.sosc_forecast <- function(x, row.names = NULL, optional = FALSE, ..., by = NULL) {
  note_dots(...)
  has_periods <- !is.null(x[["periods"]])
  by <- as_choice(by %||% if (has_periods) "period" else "system", c("system", "period"), "by")
  if (by == "period" && !has_periods) refuse("there are no periods: give within their ends")
  columns <- if (by == "period") x$periods else x[c("system", "age", "failed", "risk")]
  noted_frame(x, columns, row.names = row.names)
}

print.sosc_forecast <- function(x, digits = 4, ...) {
  note_dots(...)
  table <- as.data.frame(x)
  if (!is.null(x[["periods"]])) {
    return(print_result(x, x$heading, table, digits = digits, most = Inf))
  }
  worst <- utils::head(table[order(-table$risk), ], 10)
  more <- sprintf("(the 10 most at risk, of %s)", format(nrow(table), big.mark = ","))
  print_result(x, x$heading, worst, if (nrow(table) > 10) more, digits)
}

sosc_plan <- function(model, systems, failures = NULL, end = NULL, level = 0.95, draws = NULL,
                      seed = NULL, baseline = NULL, load = NULL, needed = NULL, progress = NULL) {
  require_result(model, models)
  python(
    "sosc.plan", model, systems,
    failures = failures, end = end, level = level, draws = draws, rng = given_rng(seed),
    baseline = as_baseline(baseline), load = load, needed = needed, progress = progress
  )
}

as.data.frame.sosc_plan <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  with_notes(as.data.frame(x$table, row.names), x$notes)
}

print.sosc_plan <- function(x, ...) {
  note_dots(...)
  print_result(x, unlist(python("operations.printed", x)))
}

print.sosc_designs <- print.sosc_plan

print.sosc_availability <- print.sosc_plan

print.sosc_policies <- print.sosc_plan

as.data.frame.sosc_availability <- as.data.frame.sosc_plan

as.data.frame.sosc_policies <- as.data.frame.sosc_plan

summary.sosc_availability <- summary.sosc_designs

summary.sosc_policies <- summary.sosc_designs

sosc_demonstration <- function(reliability, time, shape = NULL, level = 0.95, failures = 0,
                               units = NULL, duration = NULL) {
  python(
    "sosc.demonstration", reliability, time,
    shape = shape, level = level, failures = failures, units = units, duration = duration
  )
}

predict.sosc_demonstration <- function(object, reliability, ...) {
  refuse_dots(...)
  shaped_like(python("sosc.Demonstration.chance", object, as_points(reliability)), reliability)
}

as.data.frame.sosc_demonstration <- as.data.frame.sosc_plan

print.sosc_demonstration <- print.sosc_plan

sosc_report <- function(fit, path, needed = NULL, level = 0.95, title = NULL, seed = NULL,
                        include = NULL, brief = FALSE) {
  require_result(fit, "sosc_fit")
  if (!is_string(path)) refuse("path must be the name of one file, such as \"report.html\"")
  steps <- list(
    if (!is.null(fit$call)) call("<-", quote(fit), fit$call),
    if (length(fit[["at"]])) call("<-", quote(fit), as.call(c(quote(sosc_at), quote(fit), fit$at))),
    replace(match.call(), "fit", list(quote(fit)))
  )
  lines <- unlist(lapply(Filter(length, steps), deparse, width.cutoff = 80, nlines = 20))
  python(
    "operations.report", fit, path.expand(path), needed, level, title, given_rng(seed),
    paste(lines, collapse = "\n"), if (!is.null(fit$labels)) as.array(as.character(fit$labels)),
    if (inherits(include, "sosc_result")) list(include) else include, as_flag(brief)
  )
  invisible(path)
}
