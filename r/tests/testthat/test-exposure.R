library(survival)

volts <- sosc_schedule(c(0, 250, 350), c(2, 3, 4))
slower <- sosc_schedule(c(0, 400), c(2, 3))
truth <- sosc_model(
  3, "weibull", "stress",
  params = list(shape = 2, scale = 2000, exponent = 1.5, "log(volts)" = 3),
  reference = list(volts = 2), acts_on = "age"
)
times <- do.call(rbind, lapply(list(volts, slower), function(steps) {
  as.matrix(simulate(sosc_at(truth, volts = steps), systems = 15, seed = 1)[[1]])
}))
rigs <- data.frame(rig = c(row(times)), hours = c(times), failed = 1)
rigs$volts <- list(volts, slower)[1 + (rigs$rig > 15)]
steps_formula <- Surv(hours, failed) ~ log(volts) + cluster(rig)
fit <- sosc_fit(steps_formula, rigs, "weibull", "stress", acts_on = "age")

test_that("without load, a fit on age is survreg's", {
  theirs <- survreg(Surv(time, status) ~ age * sex, lung, dist = "lognormal")
  each <- cbind(lung, id = seq_len(nrow(lung)))
  formula <- Surv(time, status) ~ age * sex + cluster(id)
  ours <- sosc_fit(formula, each, "lognormal", "none", acts_on = "age")
  expect_equal(ours$acts_on, "age")
  expect_equal(coef(ours)[-(1:2)], -coef(theirs)[-1], tolerance = 1e-6)
  new <- data.frame(age = 70, sex = 1)
  expect_equal(
    c(quantile(ours, 0.1, newdata = new)), unname(predict(theirs, new, "quantile", p = 0.1)),
    tolerance = 1e-6
  )
})

test_that("a schedule gives one fit by every door", {
  expect_lt(abs(coef(fit)[["log(volts)"]] - 3), 3 * fit$stderr[["log(volts)"]])
  by_system <- rep(list(volts, slower), each = 15)
  samples <- list(
    sosc_sample(times, covariates = list(volts = by_system)),
    sosc_components(rigs$rig, rigs$hours, covariates = rigs["volts"]),
    sosc_read(rigs[1:3], system = "rig", schedules = list(volts = setNames(by_system, 1:30)))
  )
  for (sample in samples) {
    again <- sosc_fit(sample, "weibull", "stress", covariates = "log(volts)", acts_on = "age")
    expect_equal(coef(again), coef(fit))
  }
  table <- as.data.frame(samples[[1]])
  formula <- Surv(time, failed) ~ log(volts) + cluster(system)
  expect_equal(coef(sosc_fit(formula, table, "weibull", "stress", acts_on = "age")), coef(fit))
})

test_that("rows that are cut at the changes give the fit of the schedule", {
  first <- cbind(rigs[rigs$rig <= 15, 1:3], part = 1:45)
  cut <- survSplit(Surv(hours, failed) ~ ., first, cut = c(250, 350))
  cut$volts <- predict(volts, cut$hours)
  pieces <- Surv(tstart, hours, failed) ~ log(volts) + cluster(rig)
  for (on in c("hazard", "age")) {
    whole <- suppressWarnings(sosc_fit(steps_formula, first, "weibull", "equal", acts_on = on))
    episodes <- sosc_fit(pieces, cut, "weibull", "equal", id = part, acts_on = on)
    expect_equal(episodes$loglik, whole$loglik)
  }
})

test_that("a schedule stands for a value in lives, curves and forecasts", {
  cycling <- sosc_at(fit, volts = sosc_schedule(0:1, 2:3, 2))
  mission <- suppressWarnings(sosc_at(cycling, volts = slower))
  speeds <- (c(2, 3) / exp(fit$reference[["log(volts)"]]))^coef(fit)[["log(volts)"]]
  used <- sum(speeds * c(400, 100))
  expected <- pweibull(used, coef(fit)[["shape"]], coef(fit)[["scale"]])
  expect_equal(predict(mission, 500), expected)
  fleet <- data.frame(age = c(0, 300))
  fleet$volts <- list(slower, volts)
  expect_equal(predict(fit, 500, newdata = fleet["volts"])[[1]], expected)
  life <- sosc_lifetime(sosc_at(truth, volts = slower), needed = 2)
  expect_output(print(life), "This life is simulated")
  risk <- sosc_forecast(truth, 600, failed = 0, needed = 2, newdata = fleet)$risk[1]
  expect_equal(risk, predict(life, 600, "cdf"), tolerance = 0.01)
})

test_that("tests, comparisons and batches take acts_on", {
  ranks <- suppressWarnings(sosc_compare(fit, baselines = "weibull"))
  expect_equal(ranks$loglik[ranks$acts_on == "age" & ranks$load == "stress"], fit$loglik)
  test <- sosc_load_sharing_test(
    steps_formula, "weibull", "none", "stress", "asymptotic",
    data = rigs, acts_on = "age"
  )
  expect_equal(unname(test$statistic), 2 * (fit$loglik - update(fit, load = "none")$loglik))
  lots <- rbind(cbind(rigs, lot = "a"), cbind(rigs, lot = "b"))
  batch <- sosc_fit_many(
    steps_formula, "weibull", "stress",
    data = lots, by = lot, acts_on = "age", intervals = 0.9, at = list(volts = slower)
  )
  expect_equal(batch$table$loglik, rep(fit$loglik, 2))
  expect_equal(batch$table$life[1], quantile(sosc_at(fit, volts = slower), 0.1)[[1]])
})

test_that("a schedule is printed, drawn, stored and checked", {
  expect_output(print(volts), "from 2 to 4 in 3 steps")
  picture <- sample_picture(sosc_sample(fit), schedule = "volts")
  expect_setequal(picture$layers[[3]]$x, rigs$hours)
  expect_equal(coef(unserialize(serialize(fit, NULL))), coef(fit))
  expect_error(sosc_schedule(1:2, 1:2), "does not start at 0", class = "sosc_data_error")
  expect_error(update(fit, . ~ . + I(volts^2)), "cannot follow the schedule of volts")
})
