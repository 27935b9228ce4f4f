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
  expect_equal(sosc_read(path, time = 1:2, skip = 1)$times, expected)
  expect_equal(sosc_read(path, time = c("a", "b"), skip = 1, decimal = ",")$times, expected)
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

test_that("errors name the line, and the mend in R's words", {
  expect_refused(sosc_read(file_of("a,b,c", "1,2,3", "2,3,5")), "time=c(\"a\", \"b\", \"c\")")
  expect_refused(sosc_read(file_of("system,time", "A,1", "A,-2")), "line 3")
  expect_refused(sosc_read(tempfile()), "cannot read")
  expect_refused(sosc_read(c("a", "b")), "one file")
})
