# A peer's timer, for speed.py:  Rscript peers.R PEER FILE SAMPLES SYSTEMS STAGES N END
# It prints its first estimate, and then for each line of input the CPU seconds of one call.
# FILE holds the ordered failure times as doubles, with NaN for those after END.
# Laying them out for the peer is not timed.
suppressMessages(library(survival))
arguments <- commandArgs(trailingOnly = TRUE)
size <- as.list(setNames(as.numeric(arguments[3:6]), c("samples", "systems", "stages", "n")))
end <- as.numeric(arguments[7])
values <- readBin(arguments[2], "double", size$samples * size$systems * size$stages)
values <- array(values, c(size$stages, size$systems, size$samples))
control <- coxph.control(timefix = FALSE)

# A row for each system and stage, the fewest that the model needs.
stage_rows <- function(times) {
  stage <- rep(seq_len(size$stages), size$systems)
  rows <- data.frame(
    start = c(rbind(0, times[-size$stages, , drop = FALSE])),
    stop = pmin(c(times), end, na.rm = TRUE), failed = 1 - is.na(c(times)),
    stage = factor(stage), at_risk = log(size$n - stage + 1)
  )
  rows[!is.na(rows$start), ]
}

peers <- list(
  coxph = function(times) {
    rows <- stage_rows(times)
    model <- Surv(start, stop, failed) ~ stage + offset(at_risk)
    function() exp(coef(coxph(model, rows, ties = "breslow", control = control)))
  },
  agreg.fit = function(times) {
    rows <- stage_rows(times)
    x <- model.matrix(~stage, rows)[, -1]
    y <- Surv(rows$start, rows$stop, rows$failed)
    function() {
      exp(coef(agreg.fit(x, y, NULL, rows$at_risk, NULL, control, NULL, "breslow", NULL, FALSE)))
    }
  },
  survreg = function(times) {
    left <- rep(times[size$stages, ], size$n - size$stages)
    rows <- data.frame(time = c(times, left), failed = rep(1:0, c(length(times), length(left))))
    function() 1 / survreg(Surv(time, failed) ~ 1, rows)$scale
  },
  survreg_lognormal = function(times) {
    rows <- data.frame(time = c(times), failed = 1)
    function() survreg(Surv(time, failed) ~ 1, rows, dist = "lognormal")$scale
  },
  survreg_term = function(times) { # the systems take the values 0 to 3 in turn
    rows <- data.frame(time = c(times), failed = 1, x = c(col(times) - 1) %% 4)
    function() survreg(Surv(time, failed) ~ x, rows, dist = "lognormal")$scale
  },
  survreg_answer = function(times) {
    rows <- data.frame(time = c(times), failed = 1)
    function() {
      fit <- survreg(Surv(time, failed) ~ 1, rows)
      predict(fit, rows[1, ], "quantile", p = 0.1, se.fit = TRUE)
      confint(fit)
    }
  }
)

calls <- lapply(seq_len(size$samples), function(i) {
  peers[[arguments[1]]](matrix(values[, , i], size$stages))
})
run <- function(repeats) {
  spent <- system.time(for (i in seq_len(repeats)) for (call in calls) call())
  (spent[["user.self"]] + spent[["sys.self"]]) / repeats
}
estimate <- calls[[1]]()[[1]]
repeats <- ceiling(0.1 / max(run(1), 1e-3))
answer <- function(number) {
  cat(format(number, digits = 12), "\n")
  flush(stdout())
}
answer(estimate)
input <- file("stdin", "r")
while (length(readLines(input, 1))) answer(run(repeats) / size$samples)
