one_of_twelve <- data.frame(unit = 1:12, hours = c(1320, rep(1500, 11)), failed = 1:12 == 1)
lives <- Surv(hours, failed) ~ cluster(unit)
known <- sosc_fit(lives, one_of_twelve, "weibull", fixed = c(shape = 2))

test_that("a known shape gives the chi-square limit, on either side and for any curve", {
  hazard <- qchisq(0.9, 4) / (2 * sum((one_of_twelve$hours / 1000)^2))
  limits <- function(x, ...) {
    unlist(predict(x, 1000, ..., interval = "confidence", level = 0.9)[c("lower", "upper")])
  }
  for (x in list(known, sosc_lifetime(known))) {
    expect_equal(limits(x, "sf", side = "lower"), c(lower = exp(-hazard), upper = 1))
    expect_equal(limits(x, "cdf", side = "upper"), c(lower = 0, upper = -expm1(-hazard)))
    b10 <- quantile(x, 0.1, interval = "confidence", level = 0.9, side = "lower")
    expect_equal(c(b10$lower, b10$upper), c(1000 * sqrt(-log(0.9) / hazard), Inf))
  }
  scale <- confint(known, "scale", 0.9, side = "lower")
  expect_equal(scale[1, ], c("10 %" = 1000 / sqrt(hazard), "100 %" = Inf))
  expect_equal(sosc_derive(known, function(scale) scale, 0.9, side = "lower")$lower, scale[[1]])
  expect_refused(predict(known, 1000, side = "lower"), "side goes with interval")
})

test_that("a fixed parameter takes no degree of freedom, as in survreg", {
  theirs <- survival::survreg(survival::Surv(hours, failed) ~ 1, one_of_twelve, scale = 1 / 2)
  expect_equal(AIC(known), AIC(theirs), tolerance = 1e-6)
  expect_equal(coef(known), c(shape = 2, scale = exp(coef(theirs)[[1]])), tolerance = 1e-6)
})

test_that("a sample without failures names fixed, and then has a limit", {
  passed <- data.frame(unit = 1:22, hours = 1000, failed = FALSE)
  expect_refused(sosc_fit(lives, passed, "weibull"), "fixed=c(shape=2)", "sosc_estimation_error")
  expect_caution(fit <- sosc_fit(lives, passed, "weibull", fixed = c(shape = 2)), "No component")
  shown <- predict(fit, 1000, "sf", interval = "confidence", level = 0.9, side = "lower")
  expect_equal(shown$lower, 0.1^(1 / 22))
})

test_that("a conjugate prior gives its gamma posterior, also in a batch and when saved", {
  prior <- c(rate = sosc_prior("gamma", 3, scale = 1e-4))
  fit <- sosc_fit(lives, one_of_twelve, "exponential", prior = prior)
  limits <- confint(fit)
  reached <- pgamma(c(limits), 4, 1e4 + sum(one_of_twelve$hours))
  expect_lt(max(abs(reached - c(0.025, 0.975))), 0.005)
  expect_identical(attr(limits, "method"), "credible")
  expect_equal(median(fit$posterior$rate), coef(fit)[["rate"]])
  expect_identical(confint(unserialize(serialize(fit, NULL))), limits)
  batch <- sosc_fit_many(list(sosc_sample(fit)), "exponential", prior = prior)
  expect_identical(confint(batch[[1]]), limits)
  expect_refused(update(fit, prior = sosc_prior("gamma", 3)), "prior must name each parameter")
  expect_refused(update(fit, prior = c(shape = "gamma:2")), "no parameter here")
})

test_that("a demonstration has its units, its chance and its plot", {
  test <- sosc_demonstration(0.9, 1000, level = 0.9)
  expect_equal(as.data.frame(test)$units, 22)
  expect_equal(predict(test, c(0.97, NA)), c(0.97^22, NA))
  expect_output(print(test), "22 units for 1,000 each, with no failure")
  withr::local_pdf(NULL)
  expect_silent(plot(test))
})
