# A fit as text and as tables.

print.sosc_fit <- function(x, digits = 4, ...) {
  note_dots(...)
  print_result(x, fit_heading(x), as.data.frame(x), fit_footing(x), digits, most = 40)
}

fit_heading <- function(fit) {
  until <- if (fit$until < Inf) paste("Estimated from what was seen until", format(fit$until))
  medians <- if (!is.null(fit$posterior)) "The estimates are posterior medians."
  c(fit$title, fit$description, until, fit$conditions, medians)
}

fit_footing <- function(fit) {
  name <- if (likelihood_kind(fit) == "partial") "Partial log-likelihood" else "Log-likelihood"
  sprintf("%s %.3f, AIC %.3f", name, fit$loglik, fit$aic)
}

as.data.frame.sosc_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  noted_frame(
    x,
    parameter = names(x$params), estimate = unname(x$params), stderr = unname(x$stderr),
    row.names = row.names
  )
}

# With any other, the effects on life have Wald's limits.
methods_for_effects <- c("adjusted", "calibrated", "credible")

summary.sosc_fit <- function(object, level = 0.95, method = NULL, ..., times = NULL,
                             newdata = NULL) {
  refuse_dots(...)
  if (!is.null(times)) {
    return(survival_table(object, times, newdata, level, method %||% "auto"))
  }
  refuse_given(list(newdata = newdata), "%s goes with times")
  limits <- python("operations.summary_intervals", object, level, method)
  result <- list(
    coefficients = cbind(
      estimate = object$params, stderr = object$stderr, lower = limits$lower, upper = limits$upper,
      p.value = python("operations.significance", object)$p.value
    ),
    stages = data.frame(stage = seq_along(object$alpha), object[c("alpha", "gamma")]),
    shown_stages = python("operations.stages", object),
    level = limits$level, method = limits$method, notes = union(object$notes, limits$notes)
  )
  shared <- c("title", "description", "baseline", "until", "loglik", "aic")
  shared <- c(shared, intersect(c("likelihood", "conditions", "life_effects"), names(object)))
  if (!is.null(object$life_effects) && limits$method %in% methods_for_effects) {
    object$life_effects <- python("operations.life_effects_by", object, limits$method)
  }
  structure(c(result, object[shared]), class = "summary.sosc_fit")
}

# A component's reliability, as summary() of a survfit has it.
survival_table <- function(fit, times, newdata, level, method) {
  table <- predict(fit, times, "sf", "confidence", level, newdata = newdata, method = method)
  counts <- python("operations.at_risk", fit, as_points(table$t))
  result <- data.frame(
    c(table[names(table) == "row"], list(time = table$t)),
    n.risk = counts[[1]], failures = counts[[2]], survival = table$estimate,
    table[c("lower", "upper")]
  )
  with_notes(result, attr(table, "notes"))
}

of_pvalues <- "(p-values test a shape of 1, no load sharing, or a coefficient of 0)"

print.summary.sosc_fit <- function(x, digits = 4, ...) {
  note_dots(...)
  writeLines(fit_heading(x))
  if (nrow(x$coefficients)) {
    writeLines("")
    shown <- plain_numbers(x$coefficients[, 1:4, drop = FALSE], digits)
    tested <- as.data.frame(x$coefficients)$p.value # older summaries have none
    if (!all(is.na(tested))) {
      shown <- cbind(shown, p.value = vapply(tested, format.pval, "", 2, 1e-4, na.form = ""))
    }
    print(noquote(shown), right = TRUE)
    writeLines(sprintf("(%s %s intervals)", percent(x$level), x$method))
    if (ncol(shown) > 4) writeLines(of_pvalues)
  }
  if (!is.null(x$life_effects)) {
    print_result(NULL, character(), x$life_effects, digits = digits, most = Inf)
    method <- if (x$method %in% methods_for_effects) x$method else "Wald"
    writeLines(sprintf("(95%% %s intervals)", method))
  }
  stages <- x$shown_stages %||% list(table = x$stages) # older summaries lack shown_stages
  footing <- c(stages$line[nzchar(stages$line)], fit_footing(x))
  print_result(x, character(), stages$table, footing, digits, most = 12)
}
