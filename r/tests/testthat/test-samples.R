test_that("every form of the same times gives the same sample", {
  frame <- data.frame(a = times[, 3], b = times[, 1], c = times[, 2])
  long <- data.frame(rig = as.vector(row(times)), hours = as.vector(times))
  forms <- list(
    sosc_sample(frame), sosc_sample(split(times, row(times))),
    sosc_sample(cbind(a, b, c) ~ 1, frame), sosc_sample(hours ~ cluster(rig), long),
    sosc_components(long$rig, long$hours, TRUE), sosc_sample(sosc_fit(times)),
    sosc_spacings(t(apply(cbind(0, times), 1, diff)))
  )
  for (sample in forms) expect_equal(sample$times, times)
  expect_equal(sosc_sample(cbind(frame[1], frame[1]))$failures, 40)
})

test_that("NA of every type is a failure that was not seen", {
  expected <- rbind(c(1, 2), c(3, NA))
  for (missing in list(NA, NA_integer_, NA_real_, NaN, NA_character_, factor(NA))) {
    frame <- data.frame(a = c(1L, 3L), b = c(2, NA), c = missing)
    expect_silent(sample <- sosc_sample(frame, end = 5))
    expect_true(identical(sample$times, expected))
    expect_identical(sample$n, 3L)
  }
  expect_identical(sosc_sample(rbind(1:2, c(3L, NA)), end = 5)$times, expected)
  expect_identical(sosc_sample(list(1:2, NA), end = 5)$failures, 2L)
})

test_that("NA for an option is refused, never taken for its default", {
  for (missing in list(NA, NA_integer_, NA_real_, NA_character_, factor(NA))) {
    expect_refused(sosc_fit(times, load = missing), "load is NA")
    expect_refused(sosc_fit(times, n = missing), "n is NA")
  }
})

test_that("vectors of length one keep their meaning", {
  expect_identical(sosc_sample(4, n = 3)$times, matrix(4))
  expect_identical(sosc_sample(list(1, 2, 3))$systems, 3L)
  expect_identical(sosc_sample(data.frame(a = 1, b = 2))$times, cbind(1, 2))
  fit <- sosc_fit(4, "exponential", n = 2)
  expect_equal(coef(fit), c(rate = 1 / 8))
  expect_equal(vcov(fit), matrix(1 / 64, dimnames = list("rate", "rate")))
  expect_equal(predict(fit, 8), pexp(1))
})

test_that("a factor counts by its labels, and never as times", {
  expect_identical(sosc_fit(times, factor("weibull"))$baseline, "weibull")
  expect_identical(sosc_components(1, 1:3, factor(c(0, 0, 1)))$failures, 1L)
  expect_refused(sosc_components(1, 1:2, factor(c("broke", "fine"))), "failed == \"broke\"")
  expect_refused(sosc_sample(factor(c(10, 20))), "the factor level '10'")
  expect_refused(sosc_sample(data.frame(a = factor(10))), "the factor level '10'")
})

test_that("systems keep their labels and a factor's order", {
  rig <- factor(c("z", "z", "\u00e9"), c("unused", "\u00e9", "z"))
  expect_warning(sample <- sosc_components(rig, c(1, 2, 3), n = c(5, 2)), "unequal numbers")
  expect_identical(as.matrix(sample)["z", ], c(1, 2))
  expect_identical(sample$n, c(5L, 2L))
  expect_warning(named <- sosc_components(rig, 1:3, n = setNames(c(2, 5), rig[2:3])), "unequal")
  expect_identical(named$n, c(5L, 2L))
  expect_identical(as.character(as.data.frame(sample)$system), c("\u00e9", "\u00e9", "z", "z"))
  expect_refused(sosc_components(rev(rig), 1:3, n = c(z = 2, y = 5)), "none for system")
  expect_refused(sosc_components(rig[c(3, 3, 1)], 1:3, n = 1), "system \u00e9 has 2 rows")
  found <- residuals(sosc_fit(list(b = c(1, 4), a = c(2, 3)), "exponential"))
  expect_identical(found$system, c("b", "b", "a", "a"))
})

test_that("what is no time is refused", {
  expect_refused(sosc_sample(rbind(1:2, c(3, -4))), "row 2, column 2 is -4")
  expect_refused(sosc_sample(Sys.Date() + 1:2), "dates or durations")
  expect_refused(sosc_sample(data.frame(a = as.difftime(1:2, units = "days"))), "durations")
  expect_refused(sosc_sample(cbind(id = 1:2, a = 3:4)), "use sosc_components()")
  expect_refused(sosc_sample(c("1", "2")), "real numbers")
  expect_refused(sosc_sample(1i), "complex")
  expect_refused(sosc_sample(NULL), "x is empty")
  expect_refused(sosc_sample(mean), "an R function")
  expect_refused(sosc_sample(kim, n = 4), "already")
  expect_refused(sosc_sample(times, data.frame()), "goes with a formula")
})

test_that("progressive samples and records get their own likelihood", {
  progressive <- sosc_progressive(c(1, 2, 4), removed = c(2, 0, 1))
  expect_equal(coef(sosc_fit(progressive, "exponential")), c(rate = 3 / 13))
  expect_equal(coef(sosc_fit(sosc_records(c(1, 2, 4), k = 2), "exponential")), c(rate = 3 / 8))
})

test_that("simulation honours its arguments", {
  slow <- sosc_simulate(50, 4, c(1, 2), seed = 1)
  expect_identical(c(dim(slow$times), slow$n), c(50L, 2L, 4L))
  expect_equal(sosc_simulate(50, 4, c(1, 2), rate = 2, seed = 1)$times, slow$times / 2)
  bent <- sosc_simulate(50, 4, c(1, 2), sosc_shape("weibull", 2), seed = 1)
  expect_equal(bent$times, sqrt(slow$times))
  expect_equal(sosc_simulate(50, 4, c(1, 2), end = 0.2, seed = 1)$failures, sum(slow$times <= 0.2))
})

test_that("data sets and shapes say what they take", {
  expect_identical(sosc_data("aircraft")$suspensions, 3L)
  expect_length(sosc_data("insulating_fluid", voltage = 34), 19)
  expect_refused(sosc_data("insulating_fluid"), "takes voltage")
  expect_refused(sosc_data("pumps"), "'kim_kvam'")
  expect_equal(predict(sosc_shape("burr", delta = 2, beta = 3), 1:2), log1p((1:2)^2 / 3))
  lognormal <- sosc_shape("scipy.stats.lognorm", s = 0.5)
  expect_equal(predict(lognormal, 2, "hazard"), dlnorm(2, 0, 0.5) / plnorm(2, 0, 0.5, FALSE))
  expect_refused(sosc_shape("burr", 1), "takes beta and delta")
  expect_refused(sosc_shape("gompertz", delta = 1, delta = 2), "delta is given twice")
  expect_refused(sosc_shape("scipy.stats.lognorm"), "takes s, loc and scale")
  expect_refused(sosc_shape("scipy.stats.poisson", 1), "not a continuous")
})
