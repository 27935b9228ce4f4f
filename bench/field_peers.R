# A peer's timer, for field_speed.py:  Rscript field_peers.R PEER FILE
# It prints an estimate, and then for each line of input the seconds that one call takes.
# FILE has the rows that the peer takes. Reading and laying them out is not timed.
suppressMessages(library(survival))
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[2])
control <- coxph.control(timefix = FALSE)
cox <- function(model) function() exp(coef(coxph(model, rows, ties = "breslow", control = control)))
staged <- Surv(start, stop, failed) ~ factor(stage) + offset(at_risk)

peers <- list(
  coxph = function() cox(staged),
  covariates = function() cox(update(staged, ~ . + x1 + x2 + x3)),
  frailty = function() {
    fit <- cox(update(staged, ~ . + frailty(system)))
    function() suppressWarnings(fit())
  },
  agreg.fit = function() {
    x <- model.matrix(~ factor(stage) + x1 + x2 + x3, rows)[, -1]
    y <- Surv(rows$start, rows$stop, rows$failed)
    function() {
      exp(coef(agreg.fit(x, y, NULL, rows$at_risk, NULL, control, NULL, "breslow", NULL, FALSE)))
    }
  },
  lognormal = function() function() survreg(Surv(time, failed) ~ 1, rows, dist = "lognormal")$scale,
  intervals = function() {
    lower <- ifelse(rows$after > 0, rows$after, NA)
    y <- Surv(lower, ifelse(rows$failed, rows$time, NA), type = "interval2")
    function() 1 / survreg(y ~ 1)$scale
  }
)

call <- peers[[arguments[1]]]()
run <- function(repeats) system.time(for (i in seq_len(repeats)) call())[["elapsed"]] / repeats
answer <- function(number) {
  cat(format(number, digits = 12), "\n")
  flush(stdout())
}
first <- system.time(estimate <- call()[[1]])[["elapsed"]]
repeats <- if (first > 0.5) 1 else ceiling(0.1 / max(run(1), 1e-3))
answer(estimate)
input <- file("stdin", "r")
while (length(readLines(input, 1))) answer(run(repeats))
