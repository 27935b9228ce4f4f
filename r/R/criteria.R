# AIC and BIC, with a warning where the fits' likelihoods cannot be compared.

AIC.sosc_fit <- function(object, ..., k = 2) {
  check_comparable(list(object, ...), "AIC")
  NextMethod()
}

BIC.sosc_fit <- function(object, ...) {
  check_comparable(list(object, ...), "BIC")
  NextMethod()
}

# "nonparametric" is the full likelihood of inspections, whose baseline has no count of parameters.
# A fit stored by the first release does not say which it has.
likelihood_kind <- function(model) {
  ours <- inherits(model, c("sosc_fit", "summary.sosc_fit"))
  if (ours && !is.null(model$likelihood)) {
    return(model$likelihood)
  }
  partial <- if (ours) model$baseline == "nonparametric" else inherits(model, "coxph")
  if (partial) "partial" else "full"
}

check_comparable <- function(models, criterion) {
  kinds <- vapply(models, likelihood_kind, "")
  partial <- kinds == "partial"
  if (any(partial) && !all(partial)) {
    caution(
      criterion, " cannot compare a partial likelihood (", models_at(which(partial)),
      ") with a full one (", models_at(which(!partial)), "). Compare nonparametric fits only with ",
      "each other, and judge a baseline with sosc_baseline_test()."
    )
  } else if (length(unique(kinds)) > 1) {
    caution(
      criterion, " cannot compare a nonparametric fit to inspections (",
      models_at(which(kinds != "full")), ") with a parametric one (",
      models_at(which(kinds == "full")), "), since it counts no parameter for that baseline. ",
      "Judge a baseline with sosc_baseline_test()."
    )
  }
  ours <- which(vapply(models, inherits, NA, "sosc_fit"))
  if (length(ours) > 1) check_same_data(models[ours], ours, criterion)
}

check_same_data <- function(fits, places, criterion) {
  dropped <- vapply(fits, function(fit) is.na(fit$failures), NA)
  if (any(dropped)) {
    return(caution(
      criterion, " compares only fits to the same data, which cannot be checked without the ",
      "sample (", models_at(places[dropped]), "): call sosc_fit_many() with keep = TRUE."
    ))
  }
  seen <- lapply(fits, observations)
  same <- vapply(seen, function(one) isTRUE(all.equal(one, seen[[1]], tolerance = 1e-10)), NA)
  if (!all(same)) {
    caution(
      criterion, " cannot compare fits to different data: the times, failures or survivors of ",
      models_at(places[!same]), " are not those of model 1. Use one sample, with one until."
    )
  }
}

# The data that a fit saw, in a form that does not depend on how the sample was given.
observations <- function(fit) {
  sample <- sosc_sample(fit)
  rows <- as.data.frame(sample)
  failed <- rows$failed == 1 & rows$time <= fit$until
  time <- pmin(rows$time, fit$until)
  tally <- function(values, counts) {
    values <- rep_len(signif(values, 12), length(time))
    list(sort(unique(values[counts > 0])), c(rowsum(counts[counts > 0], values[counts > 0])))
  }
  count <- as.double(rows$count)
  list(
    sample$kind == "records", tally(time, count * failed), tally(time, count * !failed),
    tally(rows[["entry"]] %||% 0, count), tally(rows[["after"]] %||% time, count * failed)
  )
}

models_at <- function(places) {
  paste(if (length(places) > 1) "models" else "model", toString(places))
}
