# sosc beside coxph, timed from R with the crossing included. Run: Rscript bench/r_speed.R
# Needs the R packages sosc and survival. Exits with 1 if a target is missed.

library(sosc)
library(survival)

# The fastest of several calls.
seconds <- function(work, rounds) {
  min(vapply(seq_len(rounds), function(round) system.time(work())[["elapsed"]], 0))
}

# coxph's smallest form of the model: a row for each system and stage. Making it is not timed.
stage_rows <- function(times) {
  n <- ncol(times)
  stage <- as.vector(col(times))
  data.frame(
    start = c(rep(0, nrow(times)), times[, -n]), stop = as.vector(times), failed = 1,
    stage = factor(stage), at_risk = n - stage + 1
  )
}

cox_alpha <- function(rows) {
  model <- Surv(start, stop, failed) ~ stage + offset(log(at_risk))
  unname(exp(coef(coxph(model, rows, ties = "breslow", timefix = FALSE))))
}

result_row <- function(task, ours, theirs, target) {
  met <- theirs / ours >= target
  cat(sprintf(
    "| %s | %.0f ms | %.2f s | %.1f | %d | %s |\n",
    task, 1000 * ours, theirs, theirs / ours, target, if (met) "yes" else "NO"
  ))
  met
}

set.seed(1)
alpha <- c(1, 1.5, 2, 3)
first_use <- system.time(sosc_fit(sosc_data("kim_kvam")))[["elapsed"]]
cat("| task | sosc | coxph | ratio | target | met |\n|---|---|---|---|---|---|\n")

times <- as.matrix(sosc_simulate(100000, 4, alpha))
long <- data.frame(system = as.vector(row(times)), time = as.vector(times), failed = 1)
rows <- stage_rows(times)
fit_wide <- function() sosc_fit(times)
fit_long <- function() sosc_fit(Surv(time, failed) ~ cluster(system), long)
expected <- cox_alpha(rows)
stopifnot(
  all.equal(fit_wide()$alpha[-1], expected, tolerance = 1e-6),
  all.equal(fit_long()$alpha[-1], expected, tolerance = 1e-6)
)
cox_time <- seconds(function() cox_alpha(rows), 3)
met <- c(
  result_row("100,000 systems of 4, as a matrix", seconds(fit_wide, 7), cox_time, 10),
  result_row("100,000 systems of 4, by formula", seconds(fit_long, 7), cox_time, 10)
)

pooled <- as.matrix(sosc_simulate(10000 * 20, 3, alpha[1:3]))
samples <- lapply(seq_len(10000), function(i) pooled[20 * (i - 1) + 1:20, ])
stacked <- simplify2array(samples)
frames <- lapply(samples, stage_rows)
cox_time <- system.time(expected <- t(vapply(frames, cox_alpha, c(0, 0))))[["elapsed"]]
rm(frames)
fit_list <- function() sosc_fit_many(samples)
fit_array <- function() sosc_fit_many(stacked, along = 3)
lots <- data.frame(system = as.vector(row(pooled)), time = as.vector(pooled), failed = 1)
lots$lot <- (lots$system - 1) %/% 20
fit_lots <- function() sosc_fit_many(Surv(time, failed) ~ cluster(system), data = lots, by = "lot")
stopifnot(
  all.equal(unname(fit_lots()$alpha[, -1]), expected, tolerance = 1e-6),
  all.equal(fit_list()$alpha[, -1], expected, tolerance = 1e-6),
  all.equal(fit_array()$alpha[, -1], expected, tolerance = 1e-6)
)
met <- c(
  met,
  result_row("10,000 samples of 20 systems of 3, as a list", seconds(fit_list, 7), cox_time, 50),
  result_row("10,000 samples of 20 systems of 3, as an array", seconds(fit_array, 7), cox_time, 50),
  result_row("the same, as a long table with a formula", seconds(fit_lots, 7), cox_time, 10)
)

small <- as.matrix(sosc_simulate(40, 4, alpha))
small_rows <- stage_rows(small)
rounds <- replicate(9, c(
  seconds(function() for (call in 1:100) sosc_fit(small), 1),
  seconds(function() for (call in 1:100) cox_alpha(small_rows), 1)
))
usual <- apply(rounds, 1, median)
met <- c(met, result_row("100 calls on 40 systems of 4", usual[1], usual[2], 2))

# The same table in both languages, each of which reads it beforehand.
heats <- rep(runif(20000 * 20, 20, 80), each = 3)
plant <- data.frame(
  lot = rep(1:20000, each = 60), system = rep(1:400000, each = 3),
  time = rweibull(1200000, 2, 1000 * exp(-heats / 100)), failed = 1, heat = heats
)
from_r <- function() {
  as.data.frame(sosc_fit_many(
    Surv(time, failed) ~ heat + cluster(system), "weibull", "power",
    data = plant, by = "lot", n = 3, intervals = 0.95, needed = 2, workers = 1
  ))
}
python <- reticulate::py_run_string("
import numpy as np, sosc, warnings
def answer():
    with warnings.catch_warnings(action='ignore'):
        lots = sosc.read(plant, 3, system='system', by='lot', covariates='heat')
        batch = sosc.fit_many(lots, 'weibull', 'power', intervals=0.95, needed=2, workers=1)
    return batch.to_table()['life_lower'].tolist()
def take(folder, names):
    global plant
    plant = {name: np.fromfile(f'{folder}/{name}') for name in names}
")
for (name in names(plant)) writeBin(as.double(plant[[name]]), file.path(tempdir(), name))
python$take(tempdir(), names(plant))
r_time <- system.time(table <- suppressWarnings(from_r()))[["elapsed"]]
python_time <- system.time(limits <- python$answer())[["elapsed"]]
stopifnot(all.equal(table$life_lower, limits, tolerance = 1e-6))
met <- c(met, r_time <= 2 * python_time)
cat(sprintf(
  "\n20,000 lots with a covariate, table to table: %.1f s from R, %.1f s from Python.\n",
  r_time, python_time
))
cat(sprintf("First use: %.1f s.\n", first_use))
cat(sprintf(
  "%d cores, %s, R %s, survival %s, reticulate %s\n", parallel::detectCores(),
  R.version$platform, getRversion(), packageVersion("survival"), packageVersion("reticulate")
))
quit(status = as.integer(!all(met)))
