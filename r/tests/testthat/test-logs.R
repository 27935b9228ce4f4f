library(survival)

# 25 stations of 3 pumps, watched for 1,000 days. A part runs, is out for a while, and is replaced.
runs <- withr::with_seed(3, {
  of_position <- function(station, position) {
    life <- rweibull(12, 2, 300)
    start <- cumsum(c(0, life + runif(12, 20, 120)))[1:12]
    rows <- data.frame(station, position, start, stop = pmin(start + life, 1000))
    rows$failed <- rows$stop < 1000 & runif(12) < 0.85
    rows[start < 1000, ]
  }
  places <- expand.grid(station = sprintf("S%02d", 1:25), position = c("A", "B", "C"))
  rows <- do.call(rbind, Map(of_position, places$station, places$position))
  cbind(rows, speed = rnorm(nrow(rows)))
})
log <- with(runs, sosc_runs(station, start, stop, failed, 3, covariates = list(speed = speed)))

# For coxph(): each run, cut wherever its station's stage changes, on the part's own age.
pieces <- do.call(rbind, lapply(seq_len(nrow(runs)), function(i) {
  run <- runs[i, ]
  own <- runs[runs$station == run$station, ]
  times <- sort(unique(c(own$start, own$stop)))
  times <- times[times >= run$start & times <= run$stop]
  from <- utils::head(times, -1)
  stage <- 4 - vapply(from, function(time) sum(own$start <= time & time < own$stop), 0)
  data.frame(
    start = from - run$start, stop = times[-1] - run$start, stage, speed = run$speed,
    failed = run$failed & times[-1] == run$stop
  )
}))

test_that("the fit of a log is coxph's on its pieces", {
  cox <- cox_of(~ factor(stage) + speed, pieces, timefix = FALSE)
  fit <- sosc_fit(log, covariates = "speed")
  expect_equal(unname(c(log(coef(fit)[1:2]), coef(fit)[3])), unname(coef(cox)), tolerance = 1e-7)
  expect_equal(c(logLik(fit)), c(logLik(cox)))
})

test_that("work orders give the sample of their runs, as dates too", {
  orders <- do.call(rbind, lapply(split(runs, runs[c("station", "position")]), function(own) {
    cbind(own, up = c(own$start[-1], NA))[own$stop < 1000, ]
  }))
  stations <- data.frame(station = levels(runs$station), end = 1000)
  expect_caution(
    outages <- with(orders, {
      sosc_outages(station, position, stop, up, failed, 3, systems = stations)
    }),
    "as new at the start"
  )
  plain <- with(runs, sosc_runs(paste(station), start, stop, failed, position = position))
  expect_equal(as.data.frame(outages), as.data.frame(plain), ignore_attr = TRUE)

  day <- function(days) as.Date("2020-01-01") + days
  dated <- sosc_runs("A", day(c(0, 0, 12)), day(c(10, 30, 30)), c(TRUE, FALSE, FALSE))
  expect_identical(dated$unit, "days")
  expect_equal(as.data.frame(dated)$start, c(0, 0, 12))

  suppressWarnings(classes = "sosc_warning", {
    read <- sosc_read(
      orders[c("station", "position", "stop", "up", "failed")], 3,
      layout = "outages", system = "station", down = "stop", systems = stations
    )
    expect_equal(coef(sosc_fit(read, "weibull")), coef(sosc_fit(plain, "weibull")))
  })
})

test_that("a table of systems brings their covariates and those without an outage", {
  stations <- data.frame(name = c("b", "a", "c"), site = factor(c("x", "y", "y"), c("y", "x")))
  sample <- suppressWarnings(sosc_outages(
    c("a", "b"), c(1, 2), c(4, 6), c(5, NA),
    end = 9, systems = stations
  ))
  table <- unique(as.data.frame(sample)[c("system", "site")])
  expect_equal(lapply(table, paste), list(system = c("a", "b", "c"), site = c("y", "x", "y")))
})

test_that("several rows to a component are taken as coxph takes them", {
  whole <- transform(rigs, failed = 1, id = seq_along(time))
  cut <- survSplit(Surv(time, failed) ~ ., whole, cut = 40 * 1:2, start = "start", episode = "part")
  model <- Surv(start, time, failed) ~ cluster(system) + treated
  expected <- coef(sosc_fit(Surv(time, failed) ~ cluster(system) + treated, whole))
  expect_equal(coef(sosc_fit(model, cut, id = id)), expected)
  expect_caution(guessed <- sosc_fit(model, cut), "Give id =")
  expect_equal(coef(guessed), expected)

  cut$dose <- cut$treated * cut$part
  cox <- coxph(Surv(start, time, failed) ~ dose, cut, ties = "breslow", eps = 1e-11)
  fit <- sosc_fit(Surv(start, time, failed) ~ cluster(system) + dose, cut, load = "none", id = id)
  expect_equal(coef(fit), coef(cox), tolerance = 1e-7)

  batch <- sosc_fit_many(model, data = cut, by = lot, id = id)
  alone <- sosc_fit(model, cut, subset = lot == "mid", id = id)
  expect_equal(coef(batch)["mid", ], coef(alone))
  expect_refused(sosc_fit(model, cut[c(1, 1:20), ], id = id), "still runs at row")
  expect_refused(sosc_fit(Surv(time, failed) ~ cluster(system), whole, id = id), "id goes with")
})

test_that("a log's faults name R's systems and rows", {
  expect_refused(sosc_runs(c("x", "x"), 0, c(5, 6), 0, n = 1), "system x has 2 runs at once")
  expect_refused(sosc_outages("x", 1, 5, 4, end = 9), "at row 1 ends at 4, before it begins")
  expect_refused(sosc_runs("x", 0, 5, factor("broke")), "say which is a failure")
})

test_that("a fit of a log is stored, drawn, and gives lives from each part's age", {
  fit <- sosc_fit(with(runs, sosc_runs(station, start, stop, failed)), "weibull", "none")
  fit <- unserialize(serialize(fit, NULL))
  ages <- c(100, NA, 250)
  life <- sosc_lifetime(fit, needed = 2, age = ages)
  survives <- function(t) pweibull(t, coef(fit)[["shape"]], coef(fit)[["scale"]], FALSE)
  both <- prod(survives(ages + 50) / survives(ages), na.rm = TRUE)
  expect_equal(predict(life, 50), both, tolerance = 1e-6)
  expect_output(print(life), "stops after a time from")
  forecast <- sosc_forecast(fit, 50, age = rbind(one = ages, two = 0), needed = 2)
  expect_equal(forecast$risk[1], 1 - both, tolerance = 1e-6)
  expect_identical(forecast$system, c("one", "two"))
  expect_output(print(log), "stage")

  withr::local_pdf(NULL)
  expect_identical(plot(log, c("S02", "S07")), log)
  expect_identical(plot(fit, "failures"), fit)
  expect_s3_class(ggplot2::autoplot(log), "ggplot")
  expect_refused(plot(log, "S99"), "S99")
})
