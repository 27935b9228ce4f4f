logs <- withr::with_seed(1, rnorm(6, 0, 0.5))
normal <- sosc_fit(matrix(exp(logs)), "lognormal", "none")
student <- c(t.test(logs)$conf.int)

test_that("a lognormal's calibrated intervals are those of normal theory", {
  limits <- confint(normal, "mu", draws = 39999, seed = 1)
  expect_equal(c(limits), student, tolerance = 0.03)
  expect_equal(
    attributes(limits)[c("method", "draws", "failed_draws")],
    list(method = "calibrated", draws = 39999, failed_draws = 0)
  )
  life <- sosc_lifetime(normal, draws = 39999, seed = 1)
  expected <- exp(predict(lm(logs ~ 1), data.frame(row = 1), interval = "prediction")[, -1])
  expect_equal(unname(sosc_prediction_interval(life)), unname(expected), tolerance = 0.02)
})

test_that("one set of draws serves every interval, whatever set.seed() says", {
  limits <- c(withr::with_seed(1, confint(normal, "mu")))
  derived <- withr::with_seed(2, sosc_derive(normal, function(mu) mu))
  expect_equal(c(derived$lower, derived$upper), limits)
  middle <- quantile(sosc_lifetime(normal), 0.5, interval = "confidence")
  expect_equal(log(c(middle$lower, middle$upper)), limits, tolerance = 1e-4)
  expect_equal(predict(normal, exp(limits[1]), interval = "confidence")$upper, 0.5)
})

test_that("the asymptotic methods stay by name, and are narrower", {
  expect_null(attr(confint(normal, method = "profile"), "method"))
  delta <- sosc_derive(normal, function(mu) mu, method = "asymptotic")
  expect_equal(delta$upper - delta$estimate, qnorm(0.975) * delta$stderr)
  expect_lt(delta$upper, student[2])
  expect_output(print(sosc_lifetime(normal, method = "asymptotic")), "asymptotic confidence")
  expect_output(print(sosc_lifetime(normal)), "calibrated confidence intervals, from 1,999 draws")
})

test_that("a summary's effects on life are calibrated as its parameters are", {
  aged <- sosc_fit(sosc_data("capacitors"), "weibull", "none", covariates = "log(voltage)")
  power <- sosc_derive(aged, function(p) -p[["log(voltage)"]] / p[["shape"]])
  found <- summary(aged)$life_effects
  expect_equal(c(found$lower, found$upper), c(power$lower, power$upper))
})
