exponential <- sosc_fit(times, "exponential")

test_that("theta has its chi-square intervals, and some parameters have a region", {
  exposure <- colSums(times - cbind(0, times[, 1:2])) * 3:1
  limits <- confint(exponential, "theta", level = 0.9)
  expect_equal(rownames(limits), paste0("theta", 1:3))
  expect_equal(unname(limits), outer(1 / (2 * unname(exposure)), qchisq(c(0.05, 0.95), 40)))
  loads <- sosc_region(exponential, params = c("alpha2", "alpha3"))
  inside <- sosc_contains(loads, data.frame(alpha3 = c(4, 1), alpha2 = c(2.5, 1)))
  expect_equal(inside, c(TRUE, FALSE))
  expect_output(print(sosc_region(sosc_fit(times))), "simulated")
  withr::local_pdf(NULL)
  expect_silent(plot(sosc_region(sosc_fit(times, "exponential", "linear"), params = "tau")))
})

test_that("an R function is a shape, also once it has been stored", {
  own <- sosc_shape("custom", function(t) t^2 / 2 + 0.3 * log1p(5 * t))
  fit <- unserialize(serialize(sosc_fit(times, own), NULL))
  named <- sosc_fit(times, sosc_shape("hjorth", 5, 0.3))
  expect_equal(c(coef(fit), fit$loglik), c(coef(named), named$loglik))
  expect_equal(quantile(sosc_lifetime(fit)), quantile(sosc_lifetime(named)))
  expect_refused(sosc_shape("custom", function(t) t * exp(-t)), "falls")
  expect_error(sosc_shape("custom", function(t) stop("my own fault")), "my own fault")
})

test_that("a function of two arguments is the exact band's distance", {
  fit <- sosc_fit(times, load = "equal")
  plain <- sosc_band(fit, method = "exact", draws = 200, seed = 1)
  band <- sosc_band(fit, weight = function(y, z) abs(y - z), draws = 200, seed = 1)
  expect_equal(as.data.frame(band), as.data.frame(plain))
})

test_that("an exponential within a Weibull tests the shape", {
  weibull <- sosc_fit(times, "weibull")
  test <- sosc_nested_test(exponential, weibull, draws = 99, seed = 1)
  expect_equal(unname(test$statistic), 2 * (weibull$loglik - exponential$loglik))
  expect_equal(test$calibration, "exact")
  bounded <- sosc_fit(sosc_data("aircraft"), "weibull", "power-increasing")
  expect_equal(coef(bounded)[["a"]], 1)
})

test_that("a caveat reaches every result, once", {
  ragged <- times
  ragged[1:5, 3] <- NA
  expect_warning(sample <- sosc_sample(ragged), "give end")
  fit <- sosc_fit(sample, "weibull")
  for (result in list(fit, summary(fit), sosc_lifetime(fit), sosc_region(fit))) {
    expect_equal(result$notes, sample$notes)
  }
  expect_equal(attr(sosc_compare(sample), "notes"), sample$notes)
  expect_equal(attr(residuals(fit), "notes"), sample$notes)
})

test_that("a matrix with a column of statuses is not taken for times", {
  expect_refused(sosc_fit(cbind(t1 = 1:3, t2 = 4:6, status = 1)), "sosc_read")
})
