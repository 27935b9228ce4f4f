library(survival)

model <- Surv(time, failed) ~ treated + lot + cluster(system)
fit <- sosc_fit(model, rigs)

test_that("the formula may be named, read back, updated or have a dot", {
  expect_equal(coef(sosc_fit(data = rigs, formula = model)), coef(fit))
  expect_identical(formula(fit), model)
  larger <- update(fit, . ~ . + celsius, load = "none")
  expect_cox(larger, cox_of(~ treated + lot + celsius))
  expect_equal(coef(update(larger, . ~ . - celsius, load = NULL)), coef(fit))
  dotted <- sosc_fit(Surv(time, failed) ~ . - voltage - celsius + cluster(system), rigs)
  expect_equal(coef(dotted), coef(fit))
  expect_refused(update(sosc_fit(times), . ~ . + lot), "no formula")
})

test_that("subset chooses rows, and drops the levels that have none", {
  kept <- droplevels(rig_stages[rig_stages$lot != "old", ])
  chosen <- update(fit, subset = lot != "old")
  expect_cox(chosen, cox_of(~ factor(stage) + treated + lot, kept))
  wrapper <- function(...) sosc_fit(...)
  expect_equal(coef(wrapper(formula = model, data = rigs, subset = lot != "old")), coef(chosen))
  expect_caution(update(fit, subset = -1), "left out some components of 1 system")
  expect_refused(update(fit, subset = c(TRUE, FALSE)), "for each of the 180 rows")
  expect_refused(update(fit, subset = voltage > 900), "leave no row")
})

test_that("a row with an NA is dropped only on request, and then with a note", {
  holed <- rigs
  holed$treated[4:5] <- holed$time[6] <- NA
  expect_refused(sosc_fit(model, holed), "treated at row 4 is NA")
  expect_refused(sosc_fit(model, holed, subset = -(4:5)), "time at row 6 is NA")
  expect_refused(sosc_fit(model, holed, na.action = na.fail), "missing values")
  expect_refused(sosc_fit(model, holed, na.action = function(x) replace(x, is.na(x), 1)), "only")
  expect_caution(found <- sosc_fit(model, holed, na.action = na.omit), "dropped 3 rows")
  expect_cox(found, cox_of(~ factor(stage) + treated + lot, by_stage(rigs[-(4:6), ])))
  expect_equal(na.action(found), attr(na.omit(holed), "na.action"))
  results <- list(
    tidy(found), confint(found, "treated", method = "wald"),
    predict(found, 50, interval = "confidence"), predict(found, 50, newdata = rigs[1, ])
  )
  for (result in results) expect_match(attr(result, "notes"), "dropped 3 rows")
  expect_true(is.vector(predict(found, 50)))
})

test_that("what the model lacks is refused by name", {
  expect_refused(update(fit, ~ . + strata(voltage)), "cannot have strata()")
  expect_refused(update(fit, ~ . + offset(celsius)), "cannot have offset()")
  expect_refused(update(fit, ~ . + frailty(system)), "frailty = TRUE")
  expect_refused(update(fit, ~ . + cluster(lot)), "cluster() must be a term by itself, once")
  expect_refused(update(fit, ~ . - 1), "intercept")
  expect_refused(update(fit, ~ . + log(treated)), "must be positive for its log")
  expect_refused(update(fit, frail = TRUE), "unused argument: frail")
  expect_refused(update(fit, stress = voltage), "in quotes")
  expect_refused(update(fit, covariates = "lot"), "write terms in the formula")
  expect_refused(sosc_fit(times, subset = 1:3), "subset goes with a formula")
  expect_refused(sosc_fit(times, covariates = rigs[1:20, ]), "give their values to sosc_sample()")
  expect_refused(update(fit, ~ . + I(2 * treated)), "'I(2 * treated)'", "sosc_estimation_error")
})

test_that("every function that takes a formula refuses weights that are no counts", {
  takers <- list(
    sosc_sample, sosc_fit, sosc_compare, sosc_load_sharing_test,
    function(...) sosc_fit_many(..., by = "lot"),
    sosc_proportionality_test, function(...) sosc_baseline_test(..., baseline = "weibull")
  )
  for (take in takers) {
    expect_refused(take(model, data = rigs, weights = celsius), "is not a whole number")
    expect_refused(take(formula = model, data = rigs, weights = -1), "is not a whole number")
  }
  expect_refused(sosc_load_sharing_test(fit, weights = 1), "leave out weights")
})

test_that("the advice to drop the only term can be followed", {
  sample <- sosc_sample(times, covariates = list(x = rep(1, 20)))
  expect_refused(sosc_fit(sample), "covariates=character()", "sosc_estimation_error")
  expect_equal(coef(sosc_fit(sample, covariates = character())), coef(sosc_fit(times)))
})

test_that("every way to give covariates gives one fit, with a factor's order of levels", {
  columns <- rigs[c("treated", "lot")]
  samples <- list(
    sosc_sample(model, rigs), sosc_sample(fit),
    sosc_components(rigs$system, rigs$time, rigs$failed, covariates = columns),
    sosc_read(rigs, covariates = names(columns), ignore = c("voltage", "celsius"))
  )
  for (sample in samples) {
    expect_equal(coef(sosc_fit(sample)), coef(fit))
    expect_identical(levels(as.data.frame(sample)$lot), levels(rigs$lot))
  }
  wide <- data.frame(t = unname(times), size = factor(rep(c(10, 9), 10), c(10, 9)))
  expected <- coef(sosc_fit(cbind(t.1, t.2, t.3) ~ size, wide))
  expect_named(expected, c("alpha2", "alpha3", "size[9]"))
  expect_equal(coef(sosc_fit(sosc_sample(times, covariates = wide["size"]))), expected)
  expect_equal(coef(sosc_fit(sosc_read(wide, covariates = "size"))), expected)
})

test_that("many groups, which are made as one, are each fitted by themselves", {
  set.seed(1)
  lots <- expand.grid(component = 1:3, system = letters[1:6], lot = 1:20)
  lots$time <- rweibull(nrow(lots), 2)
  lots$failed <- rbinom(nrow(lots), 1, 0.9)
  lives <- Surv(time, failed) ~ cluster(system)
  batch <- sosc_fit_many(lives, "weibull", data = lots, by = lot, unit = "days")
  alone <- sosc_fit(lives, "weibull", data = lots[lots$lot == 13, ], unit = "days")
  expect_equal(coef(batch[["13"]]), coef(alone))
  expect_identical(batch[["13"]]$labels, alone$labels)
})

test_that("a batch's groups keep their names, their notes and their errors apart", {
  lots <- expand.grid(component = 1:2, system = 1:3, lot = 1:9)
  lots$time <- seq_len(nrow(lots))
  lives <- Surv(time) ~ cluster(system)
  many <- function(data, ...) sosc_fit_many(lives, "exponential", "none", data = data, ...)
  rates <- 6 / tapply(lots$time, lots$lot, sum)
  expect_equal(coef(many(lots, by = lot))[, "rate"], c(rates))
  expect_equal(summary(many(lots, by = lot))$rate, as.vector(rates))

  serial <- transform(lots, lot = 2024010100000000 + lot)
  for (batch in list(many(serial, by = lot), many(serial, by = "lot"))) {
    expect_equal(coef(batch[["2024010100000003"]])[[1]], rates[[3]])
  }
  dated <- many(transform(lots, lot = as.Date("2024-01-01") + lot), by = lot)
  expect_equal(coef(dated[[as.Date("2024-01-04")]])[[1]], rates[[3]])

  lots$time[8] <- NA
  batch <- suppressWarnings(many(lots, by = lot, na.action = na.omit))
  expect_match(batch$notes, "^In 1 sample: ")
  expect_silent(batch[["1"]])
  expect_match(suppressWarnings(batch[["2"]])$notes, "dropped 1 row", all = FALSE)
  expect_refused(suppressWarnings(many(lots, by = lot))[["2"]], "time at row 8")
  expect_refused(many(lots, by = ~lot), "by takes no formula")
})

test_that("a batch takes a formula and groups", {
  batch <- sosc_fit_many(model, data = rigs, by = voltage)
  expect_named(batch, c("200", "250", "300"))
  own <- rigs[rigs$voltage == 250, ]
  expect_cox(batch[["250"]], cox_of(~ factor(stage) + treated + lot, by_stage(own)))
  expect_identical(batch[["250"]]$labels, unique(own$system))
  expect_equal(
    predict(batch[[2]], 90, newdata = own[1, ]),
    predict(sosc_fit(model, own), 90, newdata = own[1, ])
  )
  expect_equal(sosc_fit_many(formula = model, data = rigs, by = "voltage")$loglik, batch$loglik)
  expect_refused(sosc_fit_many(model, data = rigs), "needs by")
  negative <- replace(rigs, "time", list(replace(rigs$time, 100, -1)))
  expect_warning(sosc_fit_many(model, data = negative, by = voltage), "1 of 3.*time at row 100")
})
