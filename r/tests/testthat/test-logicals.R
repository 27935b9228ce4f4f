fit <- sosc_fit(times, "exponential")
path <- tempfile(fileext = ".csv")
writeLines(c("system,time,broke", "1,2,TRUE", "1,3,FALSE", "2,4,TRUE", "2,5,TRUE"), path)

test_that("a logical is no number, and the error names the argument", {
  calls <- alist(
    n = sosc_fit(4, "exponential", n = TRUE),
    n = sosc_components(1:2, 1:2, n = c(TRUE, TRUE)),
    n = sosc_read(path, n = TRUE, failed = "broke"),
    end = sosc_sample(0.5, end = TRUE),
    until = sosc_fit(times, until = TRUE),
    load = sosc_fit(times, load = c(TRUE, TRUE, TRUE)),
    y = sosc_fit(times, load = "linear", y = c(FALSE, TRUE, TRUE)),
    systems = sosc_simulate(TRUE, 3, 1:3),
    alpha = sosc_simulate(5, 3, TRUE),
    rate = sosc_simulate(5, 3, 1:3, rate = TRUE),
    removed = sosc_progressive(1:2, c(TRUE, FALSE)),
    k = sosc_records(1:3, k = TRUE),
    failures = sosc_lifetime(fit, TRUE),
    failed = sosc_lifetime(fit, failed = TRUE),
    age = sosc_lifetime(fit, age = FALSE),
    draws = sosc_band(fit, draws = TRUE),
    workers = sosc_fit_many(list(times), workers = TRUE),
    level = confint(fit, level = TRUE),
    skip = sosc_read(path, skip = FALSE),
    bias_draws = sosc_residual_precedence(1:9, 2:10, bias_draws = FALSE),
    bandwidth = sosc_residual_precedence(1:9, 2:10, bandwidth = TRUE),
    delta = sosc_shape("gompertz", TRUE),
    params = sosc_contains(sosc_region(fit), c(TRUE, TRUE, TRUE))
  )
  for (i in seq_along(calls)) {
    pattern <- paste0("\\b", names(calls)[i], "\\b.* the logical (TRUE|FALSE)")
    expect_error(eval(calls[[i]]), pattern, class = "sosc_data_error", label = deparse1(calls[[i]]))
  }
})

test_that("a logical is no place of a column", {
  expect_refused(sosc_read(path, time = TRUE, failed = "broke"), "the logical TRUE")
  expect_refused(sosc_read(path, ignore = c(TRUE, TRUE), failed = "broke"), "the logical TRUE")
})

test_that("a logical is no time, in any container", {
  forms <- list(
    TRUE, c(NA, TRUE), matrix(TRUE, 2, 2), list(1:2, TRUE), data.frame(a = 1:2, b = c(TRUE, NA))
  )
  for (form in forms) expect_error(sosc_sample(form), "logical", class = "sosc_data_error")
  expect_refused(sosc_components(1, TRUE), "the logical TRUE")
  expect_warning(sosc_fit_many(list(times, times > 0)), "1 of 2 samples.*the logical TRUE")
})

test_that("a logical is no number when a user's function returns it, or SciPy would take it", {
  expect_refused(sosc_derive(fit, function(alpha2) alpha2 > 0), "the logical TRUE")
  expect_refused(sosc_band(sosc_fit(times), weight = function(x) x >= 0), "the logical TRUE")
  expect_refused(sosc_shape("scipy.stats.lognorm", TRUE), "the logical TRUE")
})

test_that("statuses, labels and flags are still logicals", {
  expect_identical(sosc_components(c(TRUE, TRUE, FALSE), 1:3, c(TRUE, FALSE, TRUE))$failures, 2L)
  expect_identical(sosc_read(path, failed = "broke", failed_value = FALSE)$failures, 1L)
  both <- sosc_read(path, failed = "broke", failed_value = c(TRUE, FALSE), header = TRUE)
  expect_identical(both$failures, 4L)
  expect_false(sosc_residual_precedence(1:9, 2:10, bandwidth = 1, log = FALSE)$log)
})

test_that("logicals that are all NA are missing numbers", {
  expect_identical(sosc_sample(list(1:2, c(NA, NA)), end = 5)$failures, 2L)
  expect_identical(sosc_sample(data.frame(a = 1:2, b = NA))$failures, 2L)
  expect_identical(sosc_sample(matrix(NA, 2, 2), end = 5)$suspensions, 4L)
})
