file_of <- function(...) {
  path <- tempfile(fileext = ".csv")
  writeLines(c(...), path)
  path
}

test_that("what write.csv wrote is read back", {
  path <- tempfile(fileext = ".csv")
  write.csv(data.frame(system = c(row(times)), time = c(times)), path, row.names = FALSE)
  expect_equal(sosc_read(path)$times, times)
})

test_that("columns go by name or by place, one or several", {
  path <- file_of("a note", "a;b;c;d", "1,5;2,5;9;9", "2,5;3,5;9;9")
  expected <- rbind(c(1.5, 2.5), c(2.5, 3.5))
  expect_equal(sosc_read(path, time = 1:2, ignore = 3:4, skip = 1)$times, expected)
  expect_warning(
    sample <- sosc_read(path, time = c("a", "b"), skip = 1, decimal = ","),
    'ignore=c("c", "d")',
    fixed = TRUE
  )
  expect_equal(sample$times, expected)
  sample <- sosc_read(path, n = 5, ignore = c(3, 4), gaps = TRUE, skip = 1, header = TRUE)
  expect_equal(sample$times, rbind(c(1.5, 4), c(2.5, 6)))
  expect_identical(sample$n, 5L)
})

test_that("statuses and a Date as the start", {
  path <- file_of("rig,day,state", "A,11.01.2020,worn", "A,21.01.2020,burst", "B,31.01.2020,fine")
  sample <- sosc_read(
    path,
    system = "rig", time = "day", failed = "state", failed_value = c("worn", "burst"),
    start = as.Date("2020-01-01"), date_format = "%d.%m.%Y"
  )
  expect_equal(sample$times, rbind(c(10, 20), NA))
  iso <- file_of("system,time", "A,2020-01-11", "A,2020-01-21")
  expect_equal(sosc_read(iso, start = as.Date("2020-01-01"))$times, cbind(10, 20))
})

test_that("a data frame is read column by column", {
  frame <- data.frame(
    system = factor(c("B", "B", "A", "A")), life = as.difftime(c(12, 48, 24, 36), units = "hours"),
    failed = c(TRUE, FALSE, TRUE, TRUE)
  )
  expected <- rbind(c(1, 1.5), c(0.5, NA))
  expect_identical(sosc_read(frame)$times, expected)
  frame$life <- as.POSIXct("2020-01-01", tz = "UTC") + frame$life
  expect_identical(sosc_read(frame, start = as.Date("2020-01-01"))$times, expected)
  exact <- data.frame(t1 = c(1 / 3, 1.234), t2 = c(pi, NA), row.names = c("x", "y"))
  expect_identical(sosc_read(exact, end = 5)$times, unname(as.matrix(exact)))
  expect_identical(sosc_read(data.frame(time = 2.5, status = "F"))$failures, 1L)
  expect_refused(sosc_read(data.frame(time = I(list(1, 2:3)))), "one number")
})

test_that("a Surv column brings its status", {
  skip_if_not_installed("survival")
  sample <- sosc_read(data.frame(life = survival::Surv(c(1 / 3, 2, 3), c(1, 0, 1))))
  expect_identical(sample$times, cbind(1 / 3, 3))
})

test_that("the advice about an unused column can be followed", {
  frame <- data.frame(t1 = c(1, 2, 3, 4), t2 = c(5, 6, 7, 9), temp = c(80, 80, 100, 100))
  expect_refused(sosc_fit(frame), "sosc_read()")
  expect_warning(sosc_read(frame), 'by="temp"', class = "sosc_warning")
  expect_silent(groups <- sosc_read(frame, by = "temp"))
  expect_identical(groups[["100"]]$times, rbind(c(3, 7), c(4, 9)))
  batch <- sosc_fit_many(groups, "exponential", "none")
  expect_equal(coef(batch[["80"]]), c(rate = 4 / 14))
})

test_that("errors name the line, and the mend in R's words", {
  expect_refused(sosc_read(file_of("a,b,c", "1,2,3", "2,3,5")), "time=c(\"a\", \"b\", \"c\")")
  expect_refused(sosc_read(file_of("system,time", "A,1", "A,-2")), "line 3")
  expect_refused(sosc_read(tempfile()), "cannot read")
  expect_refused(sosc_read(c("a", "b")), "one file")
})

test_that("late entries that meet other rows' stops are no episodes without a system", {
  rows <- data.frame(enter = c(0, 12, 5, 8), exit = c(12, 30, 25, 41), event = c(1, 1, 0, 1))
  fit <- suppressWarnings(sosc_fit(Surv(enter, exit, event) ~ 1, rows, "exponential", "none"))
  expect_equal(predict(fit, 1, "cumhaz"), 3 / 83, ignore_attr = TRUE)
})

test_that("a date is in its column's zone", {
  times <- as.POSIXct(c("2024-01-02", "2024-01-04"), tz = "Asia/Tokyo")
  utc <- as.POSIXct("2023-12-31 15:00", tz = "UTC")
  for (start in list("2024-01-01", as.Date("2024-01-01"), utc)) {
    expect_equal(c(sosc_read(data.frame(time = times), start = start)$times), c(1, 3))
  }
})

test_that("counts at each age, and levels that look like numbers, are read", {
  looks <- data.frame(hours = c(500, 1000), n = c(30, 28), failures = c(2, 5))
  expect_equal(sosc_read(looks, layout = "inspected")$suspensions, 51)
  grades <- data.frame(hours = 1:4, steel = c("4140", "316L"))
  fit <- sosc_fit(sosc_read(grades, factors = "steel"), "exponential", "none")
  expect_equal(unname(coef(fit)["steel[4140]"]), log(6 / 4))
})

test_that("a temperature's scale is followed", {
  celsius <- rep(c(80, 100, 120), 4)
  rows <- data.frame(hours = c(9, 5, 2, 7, 6, 3, 12, 4, 1, 8, 3.5, 2.5), id = 1:12, celsius)
  rows <- transform(rows, temp_F = celsius * 1.8 + 32, heat = celsius + 273.15)
  energy <- function(formula) unname(coef(sosc_fit(formula, rows, "weibull", "none"))[3])
  expected <- energy(Surv(hours) ~ I(1 / (8.617333262e-5 * heat)) + cluster(id))
  expect_equal(energy(Surv(hours) ~ arrhenius(temp_F) + cluster(id)), expected, tolerance = 1e-6)
  expect_equal(energy(Surv(hours) ~ arrhenius(heat, "K") + cluster(id)), expected, tolerance = 1e-6)
  expect_equal(arrhenius(176, "F"), arrhenius(80))
})

test_that("a covariate named age is no time in service", {
  rows <- data.frame(hours = c(900, 500, 200, 700, 100, 300), id = 1:6, age = c(40, 60))
  fit <- sosc_fit(Surv(hours) ~ age + cluster(id), rows, "exponential", "none")
  fleet <- data.frame(hours = 500, age = c(40, 60))
  expect_error(sosc_forecast(fit, 500, newdata = fleet), "covariate of the fit")
  risks <- as.data.frame(sosc_forecast(fit, 500, age = fleet$hours, newdata = fleet["age"]))$risk
  expect_equal(sort(risks), 1 - exp(-500 * 3 / c(1500, 1200)), tolerance = 1e-6)
})
