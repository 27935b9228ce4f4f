# A system that is kept running: its availability, its spares, and the policy that is cheapest.

sosc_availability <- function(fit, within, needed, ..., n = NULL, repair = NULL, crews = NULL,
                              standby = 0, replace_at = NULL, replace_time = 0, restores = "new",
                              in_outage = "run", costs = NULL, systems = 1, level = 0.95,
                              side = "both", draws = NULL, seed = NULL, workers = NULL) {
  refuse_dots(...)
  if (missing(needed)) needed <- NULL
  under_policy("sosc.Fit.availability", environment())
}

sosc_policies <- function(fit, within, policies, needed = NULL, ..., n = NULL, repair = NULL,
                          crews = NULL, standby = 0, replace_at = NULL, replace_time = 0,
                          restores = "new", in_outage = "run", costs = NULL, systems = 1,
                          level = 0.95, side = "both", draws = NULL, seed = NULL, workers = NULL) {
  refuse_dots(...)
  example <- "as in list(\"as now\" = list(), quick = list(repair = 2))"
  require_named(policies, paste("policies must be a named list of lists of options,", example))
  listed <- lapply(policies, function(options) {
    options <- as.list(options)
    if (length(options)) require_named(options, paste("name each option of a policy,", example))
    as_dict(with_named_costs(options))
  })
  under_policy("sosc.Fit.policies", environment(), as_dict(listed))
}

# `given` is the frame of either function above.
under_policy <- function(name, given, ...) {
  require_result(given$fit, models, "fit")
  names <- setdiff(names(formals(sosc_availability)), c("fit", "within", "...", "seed"))
  options <- c(with_named_costs(mget(names, given)), list(rng = given_rng(given$seed)))
  evaluate(request_with(name, c(list(given$fit, given$within, ...), options)))
}

with_named_costs <- function(options) {
  if (length(options[["costs"]])) {
    costs <- as.list(options[["costs"]])
    require_named(costs, "name each of the costs, as in c(failure = 6000, downtime = 500)")
    options$costs <- as_dict(costs)
  }
  options
}

sosc_policy <- function(policies, name = policies$best) {
  require_result(policies, "sosc_policies")
  python("operations.item", policies, name)
}

sosc_spares <- function(availability, probability, lead_time = NULL) {
  require_result(availability, "sosc_availability")
  python("sosc.Availability.spares", availability, probability, lead_time)
}

predict.sosc_availability <- function(object, times = object$within,
                                      interval = c("none", "confidence"), ...) {
  refuse_dots(...)
  t <- as_points(times)
  estimate <- python("sosc.Availability.reliability", object, t)
  if (!wants_interval(interval, "both")) {
    return(shaped_like(estimate, times))
  }
  limits <- python("sosc.Availability.interval", object, "reliability", t)
  with_notes(curve_table(list(t = times), estimate = estimate, limits = limits), object$notes)
}

confint.sosc_availability <- function(object, parm, level = object$level, ...) {
  refuse_dots(...)
  require_own_level(object, level)
  limits <- as.matrix(data.frame(object$table[c("lower", "upper")], row.names = object$table[[1]]))
  if (missing(parm)) parm <- rownames(limits)
  if (is.character(parm)) parm <- vapply(parm, as_choice, "", rownames(limits), "parm")
  with_notes(limits[parm, , drop = FALSE], object$notes)
}

# Its limits were simulated when it was made.
require_own_level <- function(x, level) {
  if (!isTRUE(all.equal(level, x$level))) {
    refuse("these limits are for the level ", x$level, ": give another when the result is made")
  }
}
