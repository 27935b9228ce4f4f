low <- sosc_data("insulating_fluid", 30)
high <- sosc_data("insulating_fluid", 34)
low_failed <- seq_along(low) %% 4 != 0
high_failed <- seq_along(high) %% 3 != 0
x <- survival::Surv(low, low_failed)
y <- survival::Surv(high, high_failed)

test_that("suspensions give the sums over survfit's curves", {
  curves <- lapply(list(x, y), function(lives) survival::survfit(lives ~ 1))
  wins <- function(one, other) {
    falls <- -diff(c(1, other$surv))[other$time > 5 & other$time <= 40]
    sum(summary(one, times = other$time[other$time > 5 & other$time <= 40])$surv * falls)
  }
  r1 <- wins(curves[[1]], curves[[2]])
  found <- sosc_residual_precedence(x, y, 5, "empirical", horizon = 40)
  expect_equal(found$estimate, r1 / (r1 + wins(curves[[2]], curves[[1]])))
  expect_output(print(found), "X: x, 11 values, 2 of them suspended.*the horizon, 40")
})

test_that("a Surv, a status and a sample give one result, without a warning", {
  expect_silent(found <- sosc_residual_precedence(x, y))
  expect_identical(found$horizon, max(high))
  flagged <- sosc_residual_precedence(low, high, x_failed = low_failed, y_failed = high_failed + 0)
  units <- sosc_components(seq_along(low), low, low_failed)
  expect_identical(flagged$state, found$state)
  expect_identical(sosc_residual_precedence(units, y)$state, found$state)
  withr::local_pdf(NULL)
  expect_silent(plot(found))
})

test_that("the search and its bounds are fields", {
  found <- sosc_residual_precedence(low, high, 0, search = c(0.1, 0.2))
  expect_identical(found$search, c(0.1, 0.2))
  rule <- sosc_residual_precedence(low, high, 0, bandwidth = "rule")$bandwidth
  expect_identical(found$on_bound == 1, abs(found$bandwidth / rule - 0.2) < 1e-9)
  expect_gt(sosc_residual_precedence(low, high, 0, search = c(0, Inf))$search[2], 1000)
})

test_that("what is not right censoring is refused", {
  expect_refused(sosc_residual_precedence(survival::Surv(low, low + 1, low_failed), y), "counting")
  left <- survival::Surv(high, high_failed, type = "left")
  expect_refused(sosc_residual_precedence(x, left), "y must be right-censored")
  expect_refused(sosc_residual_precedence(x, y, x_failed = low_failed), "its own status")
  expect_refused(sosc_residual_precedence(low, y, x_failed = c(NA, low_failed[-1])), "row 1 is NA")
  expect_refused(sosc_residual_precedence(sosc_records(1:5), y), "records")
})

test_that("a result saved in format 1 prints as complete samples", {
  old <- readRDS(test_path("fixtures", "format-1.rds"))$precedence
  shown <- capture.output(print(old))
  expect_match(shown[2:3], ", 6 values$")
  expect_false(any(grepl("horizon", shown)))
})
