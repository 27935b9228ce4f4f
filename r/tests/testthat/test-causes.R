library(survival)

truth <- sosc_model(3, "weibull", "power", shape = 2, scale = 10, a = 2, common = 0.2)
parts <- withr::with_seed(1, {
  rows <- as.data.frame(simulate(truth, systems = 60, seed = 1)[[1]])
  cbind(rows, how = factor(sample(c("seal", "bearing"), 180, TRUE)), x = rnorm(180))
})
by_system <- Surv(time, failed) ~ cluster(system)

test_that("a common cause is fitted, tested, printed and drawn", {
  fit <- sosc_fit(by_system, parts, "weibull", "power", common_cause = 0)
  events <- aggregate(failed ~ time + system, parts, sum)
  before <- ave(events$failed, events$system, FUN = function(x) cumsum(x) - x)
  expect_equal(coef(fit)[["common"]], sum(events$failed - 1) / sum(2 - before))
  expect_output(print(fit), "Beta factor")
  expect_equal(coef(unserialize(serialize(fit, NULL))), coef(fit))
  expect_lt(sosc_load_sharing_test(fit, method = "asymptotic")$p.value, 0.05)
  plain <- suppressWarnings(sosc_fit(by_system, parts, "weibull", "power"))
  expect_match(plain$notes, 'plot(fit, "gaps")', fixed = TRUE, all = FALSE)
  withr::local_pdf(NULL)
  expect_silent(plot(plain, "gaps"))
})

test_that("modes come by a formula, by columns and by a table", {
  fit <- sosc_fit(by_system, parts, "exponential", "none", modes = how, mode = "seal")
  expect_equal(coef(fit)[["rate"]], sum(parts$how == "seal") / sum(parts$time))
  samples <- list(
    with(parts, sosc_components(system, time, mode = how)),
    with(parts, sosc_runs(system, 0, time, failed, mode = how)),
    sosc_read(parts[c("system", "time", "how")], mode = "how")
  )
  for (sample in samples) {
    expect_equal(sample$modes, c(table(parts$how)))
    expect_equal(coef(sosc_fit(sample, "exponential", "none", mode = "seal")), coef(fit))
  }
  lots <- rbind(cbind(parts, lot = 1), cbind(parts, lot = 2))
  batch <- sosc_fit_many(
    by_system, "exponential", "none",
    data = lots, by = lot, modes = how, mode = "seal"
  )
  expect_equal(batch$table$rate, rep(coef(fit)[["rate"]], 2))
  expect_refused(sosc_lifetime(fit), "describes the mode")
})

test_that("robust errors are those of coxph with cluster()", {
  formula <- Surv(time + x / 1000, failed) ~ x + cluster(system)
  fit <- sosc_fit(formula, parts, load = "none", robust = TRUE)
  expect_equal(vcov(fit), vcov(coxph(formula, parts)), tolerance = 1e-6)
})
