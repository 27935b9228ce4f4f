library(survival)

# The rigs, watched from some age on, and inspected every 40 hours.
field <- transform(rigs, entry = ave(time, system, FUN = min) * celsius / 100)
field$found <- 40 * ceiling(field$time / 40)
field$lower <- ifelse(field$failed, field$found - 40, field$found)
field$upper <- ifelse(field$failed, field$found, NA)
field$lower[field$lower == 0] <- NA
inspected <- Surv(lower, upper, type = "interval2") ~ cluster(system)

test_that("late entry is coxph's", {
  model <- Surv(entry, time, failed) ~ treated + cluster(system)
  expect_caution(fit <- sosc_fit(model, field), "Nothing was watched before")
  watched <- transform(by_stage(field), start = pmax(start, entry))
  expect_cox(fit, cox_of(~ factor(stage) + treated, watched))
  samples <- list(
    sosc_sample(Surv(time, failed) ~ treated + cluster(system), field, entry = entry),
    sosc_read(field[c("system", "time", "failed", "treated", "entry")],
      covariates = "treated", entry = "entry"
    )
  )
  for (sample in samples) expect_equal(suppressWarnings(sosc_fit(sample))$params, coef(fit))
  expect_refused(sosc_fit(model, field, entry = 1), "gives entry already")
})

test_that("each family's fit to intervals is survreg's", {
  for (family in c("weibull", "lognormal", "loglogistic")) {
    fit <- sosc_fit(inspected, field, family, "none")
    reg <- survreg(update(inspected, ~1), field, dist = family)
    expect_equal(c(logLik(fit), AIC(fit)), c(logLik(reg), AIC(reg)))
    expected <- predict(reg, field[1, ], type = "quantile", p = c(0.1, 0.5))
    expect_equal(unname(quantile(fit)), expected, tolerance = 1e-6)
  }
})

test_that("so is that to left-censored times", {
  left <- Surv(pmax(time, 60), time > 60, type = "left") ~ 1
  expect_equal(AIC(sosc_fit(left, rigs, "weibull", "none")), AIC(survreg(left, rigs)))
})

test_that("the gamma and a SciPy family have the likelihood of R's densities", {
  gamma <- sosc_fit(times, "gamma", "none")
  density <- dgamma(times, coef(gamma)[["shape"]], scale = coef(gamma)[["scale"]], log = TRUE)
  expect_equal(gamma$loglik, sum(density))
  expect_equal(sosc_fit(times, "scipy.stats.gamma", "none")$loglik, gamma$loglik)
  expect_refused(sosc_fit(times, "scipy.stats.poisson"), "not a continuous distribution")
})

test_that("every way to give inspections gives one fit", {
  seen <- Surv(found, failed) ~ cluster(system)
  samples <- list(
    sosc_sample(seen, field, inspected = 40, unit = "hours"),
    sosc_sample(seen, field, inspected = 40 * 1:50),
    sosc_sample(seen, field, after = ifelse(failed, found - 40, NA), na.action = na.omit),
    with(field, sosc_components(system, found, failed, inspected = 40)),
    sosc_read(field[c("system", "lower", "upper")], after = "lower", time = "upper"),
    sosc_read(field[c("system", "found", "failed")], time = "found", inspected = 40, unit = "hours")
  )
  expected <- coef(sosc_fit(inspected, field, "weibull"))
  for (sample in samples) expect_equal(coef(sosc_fit(sample, "weibull")), expected)
  expect_identical(c(samples[[1]]$unit, samples[[6]]$unit), c("hours", "hours"))
})

test_that("the nonparametric fit to the cracks is Turnbull's, and its AIC is not partial", {
  sample <- sosc_data("cracks")
  fit <- sosc_fit(sample)
  shares <- c(cracks$fail, 167 - sum(cracks$fail)) / 167
  expect_equal(predict(fit, cracks$days), cumsum(shares)[1:8], tolerance = 1e-6)
  expect_equal(AIC(fit), -2 * 167 * sum(shares * log(shares)))
  expect_identical(glance(fit)$likelihood, "nonparametric")
  expect_output(print(fit), "\nLog-likelihood")
  weibull <- sosc_fit(sample, "weibull")
  expect_equal(quantile(weibull, 0.1)[[1]], 479.317, tolerance = 1e-6)
  expect_caution(AIC(fit, weibull), "counts no parameter for that baseline")
  expect_silent(AIC(sosc_fit(inspected, field), sosc_fit(inspected, field, load = "none")))
})

test_that("AIC sees that intervals or an entry make the data differ", {
  exact <- suppressWarnings(sosc_fit(Surv(found, failed) ~ 1, field, "weibull", "none"))
  expect_caution(AIC(exact, update(exact, inspected = 40)), "different data")
  expect_caution(AIC(exact, suppressWarnings(update(exact, entry = 1))), "different data")
})

test_that("a bad interval is refused by its row in the data", {
  backwards <- field
  backwards[7, c("lower", "upper")] <- c(80, 40)
  expect_refused(suppressWarnings(sosc_fit(inspected, backwards)), "row 7 is NA")
  overlapping <- field
  overlapping[7:8, c("lower", "upper")] <- c(10, 20, 30, 35)
  expect_refused(sosc_fit(inspected, overlapping, subset = -(1:3)), "(20, 35] at row 8 overlaps")
  expect_refused(sosc_fit(inspected, field, after = 0), "gives after already")
  expect_refused(sosc_sample(times, after = 0), "give inspected")
  expect_refused(sosc_sample(kim, inspected = 1), "has its inspected already")
})
