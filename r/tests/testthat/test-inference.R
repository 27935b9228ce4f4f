fit <- sosc_fit(times)
exponential <- sosc_fit(times, "exponential")

test_that("a band reads both ways", {
  band <- sosc_band(fit, 0.9, draws = 300, seed = 1)
  expect_identical(band[c("level", "draws")], list(level = 0.9, draws = 300L))
  expect_equal(band$estimate, predict(fit, band$t))
  expect_equal(predict(band), as.data.frame(band)[-2])
  expect_equal(quantile(band, 0.2)$upper, min(band$t[band$lower >= 0.2]))
  expect_output(print(band), "90% calibrated band.*300 draws")
  expect_refused(sosc_band(times), "fit must come from sosc_fit()")
})

test_that("R functions serve as weights, vectorised or not", {
  large <- sosc_fit(sosc_simulate(150, 3, c(1, 2, 3), seed = 1))
  upper <- function(weight) sosc_band(large, 0.9, "asymptotic", weight, 200, 1)$upper
  expect_equal(upper(function(x) sqrt(x * log1p(x)) + 0.5), upper(NULL))
  expect_equal(upper(sosc_weight("power", b = 2, a = 1)), upper(function(x) x + 2))
  expect_false(isTRUE(all.equal(upper(function(x) x + 2), upper(NULL))))
  expect_refused(sosc_weight("power", 0.4, 1), "over 0.5")

  known <- sosc_fit(times[1:3, ], load = "equal")
  critical <- function(weight) sosc_band(known, 0.9, "exact", weight, 30, 1)$critical
  expect_equal(critical(function(y) 2), 2 * critical(NULL))
  expect_equal(critical(function(y) if (y > 0.5) 2 else 1), critical(function(y) 1 + (y > 0.5)))
})

test_that("R functions serve as cdfs", {
  test <- function(cdf) sosc_baseline_test(times / 10, cdf, draws = 200, seed = 1)
  expect_equal(test(function(t) pweibull(t, 0.9)), test(sosc_shape("weibull", 0.9)))
  expect_equal(test(pexp), test(sosc_shape("weibull", 1)))
  expect_refused(test(dexp), "a cdf, rising from 0 to 1")
})

test_that("tests are htest objects", {
  test <- sosc_load_sharing_test(times, "exponential", "equal", draws = 200)
  expect_s3_class(test, "htest")
  null <- sosc_fit(times, "exponential", "equal")
  expect_equal(test$statistic, c(LR = 2 * (exponential$loglik - null$loglik)))
  expect_output(print(test), "exact, 200\\s+draws.*data:  times\nLR = ")
  score <- sosc_proportionality_test(times, "power", "asymptotic")
  expect_identical(score$parameter, c(df = 1L))
  expect_equal(score$p.value, pchisq(score$statistic[[1]], 1, lower.tail = FALSE))
})

test_that("a region matches parameters by name", {
  region <- sosc_region(exponential)
  expect_true(sosc_contains(region, rev(coef(exponential))))
  expect_true(sosc_contains(region, as.list(coef(exponential))))
  expect_false(sosc_contains(region, unname(rev(coef(exponential)))))
  sets <- data.frame(alpha3 = c(5, 1), rate = 0.07, alpha2 = c(2.5, 1))
  expect_identical(sosc_contains(region, sets), c(TRUE, FALSE))
  expect_refused(sosc_contains(region, c(a = 1)), "the names rate, alpha2, alpha3")
  expect_output(print(region), "95% Jeffreys region")
})

test_that("the last stage's lifetime is exponential", {
  life <- sosc_lifetime(exponential, failed = 2, age = 4)
  rate <- exponential$theta[3]
  expect_equal(predict(life, c(5, NA)), c(exp(-rate), NA))
  expect_equal(mean(life), 4 + 1 / rate)
  expect_equal(quantile(life, 0.1), c("10%" = 4 + qexp(0.1, rate)))
  table <- summary(life, 0.8)
  expect_equal(quantile(life, interval = "confidence", level = 0.8)[-1], table[1:2, -1])
  expect_equal(unlist(mean(life, "confidence", 0.8)), unlist(table[3, -1]))
  limits <- function(type) predict(life, 6, type, "confidence")
  expect_equal(limits("cdf")$lower, 1 - limits("sf")$upper)
  expect_lt(limits("sf")$lower, limits("sf")$estimate)
  expect_gt(sosc_prediction_interval(life, 0.8)[["upper"]], 4 + qexp(0.9, rate))
  expect_equal(mean(sosc_lifetime(exponential, 1, n = 5)), 1 / (5 * exponential$theta[1]))
  expect_output(print(life), "after 2 failures by age 4.*B10.*stops at an age")
})

test_that("residual precedence counts pairs, and takes its own bandwidth back", {
  x <- sosc_data("insulating_fluid", 30)
  y <- sosc_data("insulating_fluid", 34)
  counted <- sosc_residual_precedence(x, y, 8, "empirical")
  expect_equal(counted$estimate, mean(outer(x[x > 8], y[y > 8], ">")))
  expect_identical(as.data.frame(counted)$survivors_y, sum(y > 8))
  smooth <- sosc_residual_precedence(x, y, 1:3, bandwidth = rbind(c(0.5, 1), c(0.7, 2)))
  expect_identical(smooth$bandwidth["R1", "y"], 1)
  again <- sosc_residual_precedence(x, y, 1:3, bandwidth = smooth$bandwidth)
  expect_identical(again$estimate, smooth$estimate)
  expect_output(print(smooth), "X: x, 11 values")
  expect_refused(sosc_residual_precedence(c(x, -1), y), "log=FALSE")
  expect_refused(sosc_residual_precedence(x, c(1, NA)), "y at row 2 is NA")
})
