sosc_load_sharing_test <- function(x, baseline = "nonparametric", null = "none",
                                   alternative = "free", method = "auto", data = NULL, n = NULL,
                                   end = NULL, y = NULL, draws = NULL, seed = NULL,
                                   workers = NULL, ..., covariates = NULL, stress = NULL,
                                   frailty = FALSE, acts_on = "hazard", mode = NULL,
                                   common_cause = NULL, robust = FALSE) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  if (inherits(x, "sosc_fit")) {
    return(test_of_fit("load_sharing", "LR", match.call(), environment()))
  }
  refuse_misplaced_data(x, baseline)
  input <- model_input(x, data, n, end, environment(), input_options(...))
  result <- python_on(
    input, "sosc.load_sharing_test", as_baseline(baseline), null, alternative,
    method = method, y = y, draws = draws, rng = as_rng(seed), workers = workers
  )
  caution_without_cluster(input)
  as_htest(result, "LR", name_of(substitute(x)))
}

sosc_baseline_test <- function(x, baseline, load = NULL, data = NULL, n = NULL, end = NULL,
                               y = NULL, draws = NULL, seed = NULL, workers = NULL, ...,
                               covariates = NULL, stress = NULL, frailty = FALSE,
                               acts_on = "hazard", mode = NULL,
                               common_cause = NULL, robust = FALSE) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  if (inherits(x, "sosc_fit")) {
    return(test_of_fit("baseline", "D", match.call(), environment()))
  }
  refuse_misplaced_data(x, baseline)
  input <- model_input(x, data, n, end, environment(), input_options(...))
  result <- python_on(
    input, "sosc.baseline_test", as_baseline(baseline), load,
    y = y, draws = draws, rng = as_rng(seed), workers = workers
  )
  as_htest(result, "D", name_of(substitute(x)))
}

sosc_proportionality_test <- function(x, load = "free", method = "auto", data = NULL, n = NULL,
                                      end = NULL, y = NULL, draws = NULL, seed = NULL,
                                      workers = NULL, ..., covariates = NULL, stress = NULL,
                                      frailty = FALSE, acts_on = "hazard", mode = NULL,
                                      common_cause = NULL, robust = FALSE) {
  if (names_formula(...)) {
    return(recall_with_formula())
  }
  if (inherits(x, "sosc_fit")) {
    return(test_of_fit("proportionality", "score", match.call(), environment()))
  }
  refuse_misplaced_data(x, load)
  input <- model_input(x, data, n, end, environment(), input_options(...))
  result <- python_on(
    input, "sosc.proportionality_test", load,
    method = method, y = y, draws = draws, rng = as_rng(seed), workers = workers
  )
  as_htest(result, "score", name_of(substitute(x)))
}

# A test of a fit. The fit gives the sample, and each option of the model that the call leaves out.
test_of_fit <- function(subject, statistic, call, values) {
  known <- c("baseline", "load", "null", "alternative", "method", "y", "draws", "workers")
  for (name in setdiff(names(call)[-1], c(known, "x", "seed"))) {
    refuse("x is a fit, which has its own data and terms: leave out ", if (nzchar(name)) name)
  }
  given <- mget(intersect(names(call), known), values)
  if (!is.null(given$baseline)) given$baseline <- as_baseline(given$baseline)
  arguments <- c(list(subject, values$x, rng = as_rng(values$seed)), given)
  as_htest(evaluate(request_with("operations.test_of", arguments)), statistic, name_of(call$x))
}

sosc_nested_test <- function(smaller, larger, method = "auto", draws = NULL, seed = NULL,
                             workers = NULL) {
  require_result(smaller, "sosc_fit")
  require_result(larger, "sosc_fit")
  result <- python(
    "sosc.nested_test", smaller, larger,
    method = method, draws = draws, rng = as_rng(seed), workers = workers
  )
  as_htest(result, "LR", paste(name_of(substitute(smaller)), "and", name_of(substitute(larger))))
}

as_htest <- function(result, statistic, data_name) {
  if (startsWith(result$name, "Wald")) statistic <- "Wald"
  if (result$method == "adjusted") statistic <- "adjusted LR"
  draws <- if (result$draws) sprintf(", %d draws", result$draws)
  test <- list(
    statistic = stats::setNames(result$statistic, statistic),
    parameter = c(df = result$df),
    p.value = result$pvalue,
    method = paste0(result$name, " (", result$method, draws, ")"),
    alternative = paste0(result$alternative, " (null: ", result$null, ")"),
    data.name = data_name,
    calibration = result$method
  )
  more <- result[c("draws", "failed_draws", "conditions", "notes", "verdict")]
  structure(c(test, more), class = c("sosc_test", "htest"))
}

print.sosc_test <- function(x, digits = getOption("digits"), prefix = "\t", ...) {
  note_dots(...)
  NextMethod()
  print_result(x, x$conditions)
  writeLines(strwrap(sprintf("Verdict: %s", x$verdict)))
  invisible(x)
}
