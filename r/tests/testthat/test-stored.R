is_plain <- function(x) {
  if (inherits(x, "sosc_batch")) x <- fields_of(x) # its fits only refer to those
  is.atomic(x) || is.null(x) || is.call(x) || (is.list(x) && all(vapply(unclass(x), is_plain, NA)))
}

test_that("a new process reads a fit, predicts from it and computes its band", {
  fit <- sosc_fit(times)
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  found <- in_new_process(bquote({
    fit <- readRDS(.(path))
    printed <- capture.output(print(fit), AIC(fit), vcov(fit))
    started <- reticulate::py_available()
    set.seed(1)
    list(started, predict(fit, 1:5), sosc_band(fit, draws = 200))
  }))
  band <- withr::with_seed(1, sosc_band(fit, draws = 200))
  expect_identical(found, list(FALSE, predict(fit, 1:5), band))
})

# Written with fixtures/write.R. Never write one again: add a file for a new format.
read_fixture <- function(name) readRDS(test_path("fixtures", paste0("format-", name, ".rds")))
formats <- list(
  c(read_fixture("1"), read_fixture("1-others")), read_fixture("2"), read_fixture("3"),
  read_fixture("4"), read_fixture("5"), read_fixture("6")
)
stored <- formats[[1]]

test_that("stored results are plain values, as are today's", {
  expect_true(is_plain(formats))
  fit <- sosc_fit(times, "weibull")
  today <- list(fit, sosc_lifetime(fit), sosc_fit_many(list(kim), level = 0.9, draws = 200))
  expect_true(is_plain(today))
})

test_that("results stored in each format still work", {
  small <- times[1:6, ]
  today <- sosc_compare(small)
  for (stored in formats) {
    fit <- sosc_fit(small)
    weibull <- sosc_fit(small, "weibull", "power")
    expect_equal(as.matrix(stored$sample), small)
    expect_equal(coef(sosc_fit(stored$sample, stored$shape)), coef(stored$shaped))
    expect_equal(predict(stored$fit, 1:5), predict(fit, 1:5))
    expect_equal(confint(stored$weibull), confint(weibull), tolerance = 1e-6)
    expect_equal(predict(stored$band)$upper, stored$band$upper)
    expect_equal(mean(stored$lifetime), mean(sosc_lifetime(weibull)), tolerance = 1e-6)
    expect_true(sosc_contains(stored$region, coef(stored$shaped)))
    expect_equal(predict(stored$batch[["b"]], 1:5), predict(fit, 1:5))
    withr::local_pdf(NULL)
    expect_silent(plot(stored$precedence))
    for (result in stored) expect_output(print(result))
    expect_equal(stored$test$statistic, sosc_load_sharing_test(small, draws = 9)$statistic)
    models <- function(table) paste(table$baseline, table$load, table$acts_on %||% "hazard")
    expect_equal(stored$comparison$aic, today$aic[match(models(stored$comparison), models(today))])
    expect_silent(plot(stored$residuals))
    expect_equal(predict(stored$smooth_band)$lower, stored$smooth_band$lower)
    expect_equal(mean(stored$staged), 4 / 5 + 4 / 3)
    expect_equal(predict(stored$scipy, 2, "cumhaz"), coef(stored$scipy)[[1]] * (2 - log(3)))
    expect_equal(predict(stored$records, 2, "cumhaz"), 2)
    expect_equal(coef(stored$banded_batch[[1]]), coef(fit))
  }
})

test_that("stored fits with covariates, frailty, late entry and inspections still work", {
  stored <- formats[[3]]
  parts <- as.data.frame(stored$covariate_sample)
  expect_equal(parts, as.data.frame(sosc_data("capacitors")))
  small <- times[1:6, ] # as the stored calls name it
  for (fit in stored[c("stressed", "frail", "late", "inspected", "lognormal")]) {
    today <- suppressWarnings(update(fit))
    ages <- c(10, 50, 1000)
    expect_equal(
      suppressWarnings(predict(fit, ages, interval = "confidence")),
      suppressWarnings(predict(today, ages, interval = "confidence")),
      tolerance = 1e-5, ignore_attr = "notes"
    )
  }
  use <- data.frame(temperature = 170, voltage = 220)
  expected <- c(predict(update(stored$aged), 500, newdata = use))
  expect_equal(c(predict(stored$aged, 500, newdata = use)), expected, tolerance = 1e-6)
  expect_equal(predict(stored$in_use, 500), expected, tolerance = 1e-6)
  alone <- update(stored$aged, ~ log(voltage) + cluster(system), subset = temperature == 170)
  expect_equal(
    quantile(stored$grouped[["170"]], newdata = use), quantile(alone, newdata = use),
    tolerance = 1e-6
  )
})

test_that("stored models and decisions still work", {
  stored <- formats[[4]]
  expect_equal(predict(stored$model, 5), pweibull(5, 2, 9))
  expect_equal(as.data.frame(stored$designs)$mean, mean(sosc_lifetime(stored$model, needed = 2)))
  today <- sosc_forecast(sosc_fit(stored$named, "exponential", "equal"), 1)
  expect_equal(as.data.frame(stored$forecast), as.data.frame(today))
  expect_identical(today$system, "b")
  withr::local_pdf(NULL)
  for (result in stored[c("designs", "forecast", "plan")]) expect_silent(plot(result))
})

test_that("a stored batch's groups still have their own samples", {
  lot <- formats[[5]]$lots[["4"]]
  expect_equal(coef(lot), c(rate = 2 / (7 + 8)))
  alone <- sosc_fit(sosc_sample(c(7, 8)), "exponential", "none")
  expect_equal(residuals(lot), residuals(alone))
})

test_that("a stored fit keeps its fixed values, and a demonstration its chance", {
  stored <- formats[[6]]
  expect_equal(confint(stored$known)["shape", ], c("2.5 %" = 2, "97.5 %" = 2))
  expect_equal(predict(stored$demonstration, 0.97), 0.97^22)
})

test_that("a damaged or newer result is refused", {
  newer <- damaged <- lost <- stored$fit
  newer$state$format <- 99L
  expect_refused(predict(newer, 1), "upgrade sosc")
  damaged$state$estimate$sample$time <- 1
  expect_refused(predict(damaged, 1), "damaged")
  lost$state <- NULL
  expect_refused(predict(lost, 1), "lost its `state`")
})
