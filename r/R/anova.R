# Likelihood ratio tests of several fits, or of one fit's terms.

anova.sosc_fit <- function(object, ..., method = "auto", draws = NULL, seed = NULL,
                           workers = NULL, test = NULL) {
  if (!is.null(test)) {
    as_choice(test, c("Chisq", "LRT"))
    if (!method %in% c("auto", "asymptotic")) refuse("test is for the asymptotic method: give one")
    method <- "asymptotic"
  }
  if (identical(method, "asymptotic")) note_idle(c("draws", "seed", "workers"), "by that test")
  fits <- list(object, ...)
  for (name in setdiff(names(Filter(Negate(is.list), fits)), "")) refuse("unused argument: ", name)
  for (fit in fits) require_result(fit, "sosc_fit", "each model")
  if (length(fits) == 1) {
    fits <- term_by_term(object)
    heading <- c(object$title, "Terms added in turn, first to last")
  } else {
    names(fits) <- seq_along(fits)
    titles <- sub("^Load-sharing fit: ", "", vapply(fits, `[[`, "", "title"))
    heading <- paste0("Model ", names(fits), ": ", titles)
  }
  sizes <- vapply(fits, estimated_count, 0L)
  tests <- lapply(seq_along(fits)[-1], function(i) {
    pair <- fits[i - 1:0][order(sizes[i - 1:0])]
    sosc_nested_test(pair[[1]], pair[[2]], method, draws, seed, workers)
  })
  part <- function(name) unlist(lapply(tests, `[[`, name), use.names = FALSE)
  table <- data.frame(
    loglik = vapply(fits, `[[`, 0, "loglik"), Chisq = c(NA, part("statistic")),
    Df = c(NA, abs(diff(sizes))), "Pr(>Chisq)" = c(NA, part("p.value")),
    row.names = names(fits), check.names = FALSE
  )
  notes <- unique(part("notes"))
  heading <- c(
    paste0("Likelihood ratio tests (", toString(unique(part("calibration"))), ")\n"), heading,
    note_lines(notes), ""
  )
  with_notes(structure(table, heading = heading, class = c("anova", "data.frame")), notes)
}

# The fit with none of its terms, with the first, with the first two, and so on.
term_by_term <- function(fit) {
  terms <- fit$term_names
  if (!length(terms)) refuse("the fit has no terms to test: give anova() a second fit")
  labels <- as.character(fit$design$labels)[match(terms, fit$design$python_terms)]
  labels <- ifelse(is.na(labels), terms, labels)
  before <- function(label) {
    python("operations.with_terms", fit, as.array(terms[seq_len(match(label, labels) - 1)]))
  }
  stats::setNames(c(lapply(unique(labels), before), list(fit)), c("NULL", unique(labels)))
}
