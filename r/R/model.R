# A model from assumed values, and samples drawn from a model or a fit.

models <- c("sosc_fit", "sosc_model")

sosc_model <- function(n, baseline, load = "none", ..., params = NULL, y = NULL, reference = NULL,
                       stress = NULL, unit = NULL, acts_on = "hazard") {
  if (inherits(n, "sosc_fit")) {
    if (nargs() > 1) refuse("the model of a fit takes no other argument")
    model <- with_origin(python("operations.model_of", n), n)
    model$at <- n[["at"]]
    return(model)
  }
  values <- c(list(...), as.list(params))
  require_named(values, "give each parameter by its name, as in shape = 2")
  if (!is.null(reference)) {
    require_named(as.list(reference), "reference must be a named list, as in list(voltage = 200)")
    reference <- as_dict(as.list(reference))
  }
  python(
    "operations.assumed", n, as_baseline(baseline), load, as_dict(values),
    y = y, reference = reference, stress = stress, unit = unit, acts_on = acts_on
  )
}

coef.sosc_model <- function(object, ...) {
  note_dots(...)
  object$params
}

as.data.frame.sosc_model <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  noted_frame(x, parameter = names(x$params), value = unname(x$params), row.names = row.names)
}

summary.sosc_model <- function(object, ..., times = NULL) {
  refuse_dots(...)
  if (is.null(times)) {
    return(as.data.frame(object))
  }
  noted_frame(object, time = times, survival = predict(object, times, "survival"))
}

print.sosc_model <- function(x, digits = 4, ...) {
  note_dots(...)
  print_result(x, c(x$title, x$conditions), as.data.frame(x), digits = digits, most = 40)
}

simulate.sosc_model <- function(object, nsim = 1, seed = NULL, systems = NULL, failures = NULL,
                                end = NULL, ...) {
  refuse_dots(...)
  if (is.null(systems) && !(inherits(object, "sosc_fit") && is.null(c(failures, end)))) {
    refuse("systems is missing: say how many are on test")
  }
  samples <- python("operations.simulated", object, nsim, as_rng(seed), systems, failures, end)
  if (!is.null(names(samples))) samples <- samples_from_events(samples$like, samples$events)
  if (is.null(systems)) {
    samples <- lapply(samples, function(sample) {
      with_labels(replace(sample, "design", list(object$design)), object$labels)
    })
  }
  stats::setNames(samples, paste0("sim_", seq_along(samples)))
}

simulate.sosc_fit <- simulate.sosc_model
