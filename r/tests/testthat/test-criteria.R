partial <- sosc_fit(times)
full <- sosc_fit(times, "weibull")

test_that("fits that can be compared get R's usual table, and no warning", {
  equal <- update(full, load = "equal")
  loglik <- c(full$loglik, equal$loglik)
  expected <- data.frame(df = c(4, 2), AIC = c(12, 6) - 2 * loglik, row.names = c("full", "equal"))
  expect_equal(expect_silent(AIC(full, equal, k = 3)), expected)
  expect_equal(expect_silent(BIC(full, equal))$BIC, log(60) * c(4, 2) - 2 * loglik)
  expect_silent(AIC(partial, update(partial, load = "equal")))
  expect_equal(expect_silent(AIC(partial)), partial$aic)
})

test_that("a partial likelihood beside a full one gets a warning", {
  expect_caution(
    found <- AIC(full, partial, update(full)),
    "AIC cannot compare a partial likelihood (model 2) with a full one (models 1, 3)"
  )
  expect_equal(found$AIC, c(full$aic, partial$aic, full$aic))
  expect_caution(BIC(partial, full), "BIC cannot compare a partial likelihood (model 1)")
  expect_identical(rbind(glance(partial), glance(full))$likelihood, c("partial", "full"))
})

test_that("survival's models count as partial or full too", {
  response <- survival::Surv(c(times))
  cox <- survival::coxph(response ~ c(row(times)))
  expect_caution(AIC(full, cox), "partial likelihood (model 2)")
  expect_silent(AIC(partial, cox))
  expect_caution(AIC(partial, survival::survreg(response ~ 1)), "a full one (model 2)")
})

test_that("fits to different data get a warning, though their failures are as many", {
  different <- "different data: the times, failures or survivors of model 2"
  expect_caution(AIC(full, sosc_fit(24 * times, "weibull")), different)
  expect_caution(BIC(full, update(full, n = 4)), different)
  expect_caution(AIC(partial, sosc_fit(replace(times, 1, 1))), different)
  exponential <- function(sample, ...) sosc_fit(sample, "exponential", "none", ...)
  removing <- function(removed) exponential(sosc_progressive(1:3, removed))
  expect_caution(AIC(removing(c(2, 0, 0)), removing(c(0, 0, 2))), different)
  expect_caution(AIC(exponential(1:3), exponential(sosc_records(1:3))), different)
  until <- function(time) exponential(c(1, 2, 9), until = time)
  expect_caution(AIC(until(3), until(4)), different)
})

test_that("the same data in another form or order get none", {
  spacings <- t(apply(cbind(0, times), 1, diff))
  expect_silent(AIC(full, sosc_fit(sosc_spacings(spacings[20:1, ]), "exponential")))
  expect_silent(AIC(full, update(full, until = 2 * max(times))))
  stopped <- sosc_fit(replace(times, times > 10, NA), "weibull", end = 10)
  expect_silent(AIC(stopped, update(full, until = 10)))
})

test_that("a fit without its sample cannot be checked, and says so", {
  from_batch <- function(keep) sosc_fit_many(list(times), "weibull", keep = keep)[[1]]
  expect_caution(AIC(full, from_batch(FALSE)), "without the sample (model 2)")
  expect_silent(AIC(full, from_batch(TRUE)))
})
