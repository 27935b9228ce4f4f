fit <- sosc_fit(times, "exponential")
exposure <- colSums(t(apply(cbind(0, times), 1, diff))) * 3:1

test_that("the exponential fit has its closed form", {
  theta <- 20 / exposure
  expect_equal(fit$theta, theta)
  expect_equal(fit$theta_unbiased, 19 / exposure)
  expect_equal(fit$gamma, 3:1 * theta / theta[1])
  expected <- qgamma(c(0.05, 0.95), 20) / exposure[1]
  expect_equal(confint(fit, "rate", 0.9), rbind(rate = setNames(expected, c("5 %", "95 %"))))
  expect_identical(confint(fit, -1), confint(fit)[2:3, ])
  expect_equal(c(confint(fit, simultaneous = TRUE)), c(confint(fit, level = 1 - 0.05 / 3)))
  expect_refused(confint(fit, "shape"), "among rate, alpha2, alpha3")
  expect_refused(confint(fit, 4), "among rate")
})

test_that("update() refits, and each argument arrives", {
  expect_identical(update(fit, load = c(1, 2, 4))$alpha, c(1, 2, 4))
  expect_equal(coef(update(fit, n = 6))[["rate"]], coef(fit)[["rate"]] / 2)
  expect_equal(nobs(update(fit, until = 10)), sum(times <= 10))
  linear <- update(fit, load = "linear", y = c(2, 3, 7))
  expect_equal(linear$tau[1] + linear$tau[2] * c(2, 3, 7), linear$theta)
  staged <- sosc_fit(times, list(sosc_shape("weibull", 1), "exponential", "exponential"))
  expect_equal(coef(staged), coef(fit))
  expect_refused(sosc_fit(times, laod = "equal"), "unused argument: laod")
})

test_that("predictions keep names, shape and NA", {
  rate <- coef(fit)[["rate"]]
  at <- c(a = 1L, b = NA, c = 30L)
  expect_equal(predict(fit, at), pexp(at, rate))
  expect_equal(predict(fit, matrix(1:6, 2), "sf"), exp(-rate * matrix(1:6, 2)))
  expect_identical(predict(fit, numeric()), numeric())
  expect_identical(predict(fit, NA_character_), NA_real_)
  expect_equal(quantile(fit, c(0.025, NA)), c("2.5%" = qexp(0.025, rate), NA))
  expect_refused(quantile(fit, c(NA, 2)), "probs at row 2 is 2")
  expect_refused(predict(fit, factor(3)), "times must be numbers")
  expect_refused(predict(fit, 3, new_data = 3), "unused argument: new_data")
  expect_refused(predict(fit, newdata = 3), "times must be numbers")
  expect_refused(predict(fit, 3, "pdf"), "type must be one of")
  expect_refused(predict(fit, 3, se.fit = TRUE), "se.fit goes with")
})

test_that("limits agree on the three scales", {
  limits <- function(type, ...) predict(fit, c(5, NA), type, "confidence", ...)
  expect_named(limits("cdf"), c("t", "estimate", "lower", "upper"))
  expect_true(all(is.na(limits("cdf")[2, ])))
  expect_equal(limits("sf")$lower, 1 - limits("cdf")$upper)
  expect_equal(limits("cumhaz")$lower, -log(limits("sf")$upper))
  expect_gt(limits("cdf", level = 0.5)$lower[1], limits("cdf")$lower[1])
})

test_that("tables and summaries hold the fit's numbers", {
  table <- tidy(fit, conf.int = TRUE, conf.level = 0.9)
  limits <- c("conf.low", "conf.high")
  expect_named(table, c("term", "estimate", "std.error", "statistic", "p.value", limits))
  expect_equal(table$std.error, unname(sqrt(diag(vcov(fit)))))
  expect_equal(table$conf.high, unname(confint(fit, level = 0.9)[, 2]))
  shown <- as.matrix(table[c("estimate", "std.error", limits, "p.value")])
  expect_equal(unname(coef(summary(fit, 0.9))), unname(shown))
  expect_equal(unlist(glance(fit)[c("nobs", "df", "AIC")]), c(nobs = 60, df = 3, AIC = AIC(fit)))
  expect_output(print(summary(fit)), "alpha3.*95% exact intervals.*gamma.*AIC")
  expect_output(expect_invisible(print(fit)), "exponential baseline, free load\n20 systems of 3")
  compared <- sosc_compare(times)
  expect_s3_class(compared, c("sosc_comparison", "data.frame"), exact = TRUE)
  expect_equal(with(compared, aic[baseline == "exponential" & load == "free"]), AIC(fit))
  expect_equal(as.vector(rowsum(residuals(fit)$residual, residuals(fit)$stage)), rep(20, 3))
})

test_that("a fit without parameters has empty tables", {
  known <- sosc_fit(times, load = "equal")
  expect_identical(dim(confint(known)), c(0L, 2L))
  expect_identical(dim(tidy(known, conf.int = TRUE)), c(0L, 7L))
  expect_output(print(summary(known)), "Partial log-likelihood")
})

test_that("sosc_derive passes parameters by name or as a vector", {
  expect_equal(sosc_derive(fit, function(alpha2) 2 * alpha2)$stderr, 2 * fit$stderr[["alpha2"]])
  expect_equal(sosc_derive(fit, function(p) p["rate"] * p["alpha3"])$estimate, fit$theta[3])
  expect_refused(sosc_derive(fit, function(p) p["shape"]), "the value of fun must be one number")
})
