# The Python package without the R package. This needs a reticulate that can convert the installed
# NumPy's arrays, so .ci/check-r runs it apart, under NumPy 1.26.

sosc <- reticulate::import("sosc")
times <- sosc$datasets$kim_kvam(1)$times

test_that("matrices cross both ways, and the fit is coxph's", {
  expect_identical(dim(times), c(20L, 3L))
  stage <- as.vector(col(times))
  cox <- survival::coxph(
    survival::Surv(c(rep(0, 20), times[, 1:2]), as.vector(times), rep(1, 60)) ~
      factor(stage) + offset(log(4 - stage)),
    ties = "breslow"
  )
  expect_equal(as.vector(sosc$fit(times)$alpha), c(1, exp(unname(coef(cox)))), tolerance = 1e-6)
})

test_that("doubles serve as counts and seeds, and a scalar as a vector", {
  fit <- sosc$fit(sosc$simulate(200, 3, c(1, 2, 3), rng = 1))
  band <- fit$band(draws = 200, rng = 1)
  expect_identical(band$draws, 200L)
  expect_identical(fit$cdf(1), fit$cdf(c(1, 2))[[1]])
})

test_that("NA of each type is a failure that was not seen", {
  whole <- rbind(c(1L, 4L, NA), c(2L, 3L, 7L))
  expect_identical(sosc$Sample(whole)$failures, 5L)
  expect_identical(sosc$Sample(whole + 0.5)$failures, 5L)
})

test_that("a 3-D array is a batch, and an R function a cdf", {
  batch <- sosc$fit_many(aperm(simplify2array(list(times, times[20:1, ])), c(3, 1, 2)))
  expect_equal(batch$alpha[2, ], as.vector(sosc$fit(times)$alpha))
  test <- function(cdf) sosc$baseline_test(times, cdf, draws = 200, rng = 1)$statistic
  expect_equal(test(function(t) pweibull(t, 0.5)), test(sosc$shapes$weibull(0.5)))
})

test_that("errors carry their message", {
  expect_error(sosc$fit(rbind(c(1, 2), c(3, -4))), "row 2, column 2")
})
