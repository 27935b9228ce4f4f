test_that("a note is a warning on every call", {
  for (round in 1:3) {
    expect_warning(
      fit <- sosc_fit(rbind(c(1, NA), c(2, NA)), "exponential", end = 3),
      "^Stage 2 had time at risk and no failure",
      class = "sosc_warning"
    )
  }
  expect_match(fit$notes, "^Stage 2")
  expect_output(print(fit), "Note: Stage 2")
})

test_that("errors are R's, with the plain message", {
  error <- tryCatch(sosc_fit(times, n = 2), error = identity)
  expect_s3_class(error, c("sosc_data_error", "sosc_error", "error", "condition"), exact = TRUE)
  expect_match(conditionMessage(error), "^times at row 1 has 3 failures, but n is 2[^\n]*$")
  expect_refused(sosc_fit(1:3), "load=\"none\"", class = "sosc_estimation_error")
})

test_that("conditions of a user's function arrive as they were", {
  test <- function(cdf) sosc_baseline_test(times, cdf, draws = 100)
  failing <- function(t) stop(errorCondition("mine", class = "own"))
  expect_error(test(failing), "^mine$", class = "own")
  noisy <- function(t) {
    warning("careful")
    pexp(t, 0.1)
  }
  expect_identical(tryCatch(test(noisy), warning = conditionMessage), "careful")
  expect_s3_class(suppressWarnings(test(noisy)), "htest")
})

test_that("a user's function may call sosc", {
  fit <- sosc_fit(times, "weibull")
  statistic <- function(cdf) sosc_baseline_test(kim, cdf, draws = 100)$statistic
  expect_equal(
    statistic(function(t) predict(fit, t)),
    statistic(function(t) pweibull(t, coef(fit)[["shape"]], coef(fit)[["scale"]]))
  )
})
