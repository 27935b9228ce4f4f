library(survival)

model <- Surv(time, failed) ~ treated + log(voltage) + lot + cluster(system)
fit <- sosc_fit(model, rigs)
cox <- cox_of(~ factor(stage) + treated + log(voltage) + lot)
new <- data.frame(treated = 0:1, voltage = c(220, 280), lot = c("new", "old"), celsius = c(50, 80))

expect_survfit <- function(fit, cox) {
  curves <- survfit(cox, cbind(new, stage = 1))
  found <- predict(fit, curves$time, "cumhaz", se.fit = TRUE, newdata = new)
  testthat::expect_equal(found$estimate, c(curves$cumhaz), tolerance = 1e-6)
  testthat::expect_equal(found$stderr, c(curves$std.err), tolerance = 1e-6)
}

test_that("numbers, logs and factors give coxph's fit, and survfit's curves at new values", {
  expect_cox(fit, cox)
  expect_named(coef(fit), c("alpha2", "alpha3", "treated", "log(voltage)", "lot[mid]", "lot[new]"))
  expect_survfit(fit, cox)
})

test_that("so do interactions, and terms that R computes", {
  terms <- ~ celsius + I(celsius^2) + I(voltage > 210) + treated * ordered(lot)
  ours <- sosc_fit(update(terms, Surv(time, failed) ~ . + cluster(system)), rigs)
  theirs <- cox_of(update(terms, ~ factor(stage) + .))
  expect_cox(ours, theirs)
  expect_survfit(update(ours, ~ . - celsius - I(celsius^2) + poly(celsius, 2)), theirs)
})

test_that("the Weibull without load is survreg's, with its effects on life", {
  terms <- Surv(time, failed) ~ arrhenius(celsius) + log(voltage) + lot
  expect_caution(
    weibull <- sosc_fit(update(terms, ~ . + cluster(system)), rigs, "weibull", "none"),
    "a higher celsius lengthens life" # it has no effect on these rigs
  )
  reg <- survreg(terms, rigs, control = survreg.control(rel.tolerance = 1e-12))
  expect_equal(unname(coef(weibull)[-(1:2)]), unname(-coef(reg)[-1] / reg$scale), tolerance = 1e-6)
  expect_equal(AIC(weibull), AIC(reg))
  expect_equal(
    quantile(weibull, newdata = new), predict(reg, new, type = "quantile", p = c(0.1, 0.5)),
    tolerance = 1e-6, ignore_attr = TRUE
  )
  life <- summary(weibull, method = "wald")
  expected <- unname(cbind(coef(reg), confint(reg))[2:3, ])
  expect_equal(unname(as.matrix(life$life_effects[1:2, -1])), expected, tolerance = 1e-5)
  expect_output(print(life), "The baseline is for celsius.*activation energy for celsius")
  expect_equal(arrhenius(26.85), 11604.518 / 300)
})

test_that("the stress load is coxph's with the log of the load on a component", {
  stressed <- update(fit, ~ . - log(voltage), load = "stress", stress = "voltage")
  theirs <- cox_of(~ log(voltage * 3 / (4 - stage)) + treated + lot)
  expect_cox(stressed, theirs)
  expect_survfit(stressed, theirs)
})

test_that("gamma frailty is coxph's", {
  frail <- update(fit, load = "none", frailty = TRUE)
  theirs <- coxph(
    Surv(time, failed) ~ treated + log(voltage) + lot + frailty(system, eps = 1e-10), rigs,
    ties = "breslow", iter.max = 200, outer.max = 50
  )
  expected <- c(coef(theirs), theirs$history[[1]]$theta)
  expect_equal(unname(coef(frail)), unname(expected), tolerance = 1e-4)
})

test_that("anova is coxph's, term by term and between fits", {
  table <- anova(fit, method = "asymptotic")
  expect_identical(rownames(table), c("NULL", "treated", "log(voltage)", "lot"))
  expect_equal(table[-1, ], anova(cox)[-(1:2), ], ignore_attr = TRUE, tolerance = 1e-6)
  pair <- anova(fit, update(fit, . ~ . - lot), method = "asymptotic")
  expect_equal(pair[2, -1], table["lot", -1], ignore_attr = TRUE)
  expect_equal(anova(fit, test = "Chisq"), table)
  expect_refused(anova(fit, cox), "must come from sosc_fit()")
  expect_refused(anova(sosc_fit(times)), "no terms")
})

test_that("tests and comparisons take terms, stress and frailty", {
  test <- sosc_load_sharing_test(formula = model, data = rigs, method = "asymptotic")
  without <- cox_of(~ treated + log(voltage) + lot)
  expect_equal(test$statistic[["LR"]], 2 * c(logLik(cox) - logLik(without)))
  expect_length(test$conditions, 0)
  simple <- Surv(time, failed) ~ treated + cluster(system)
  frail <- function(test) test(simple, data = rigs, stress = "voltage", frailty = TRUE, draws = 9)
  expect_caution(drift <- frail(sosc_proportionality_test), "hardly tells frailty from load")
  for (found in list(frail(sosc_load_sharing_test), drift)) {
    expect_match(found$method, "log(voltage), treated, gamma frailty", fixed = TRUE)
  }
  expect_match(sosc_baseline_test(simple, "lognormal", data = rigs, draws = 9)$method, "treated")
  expect_caution(
    table <- sosc_compare(simple, rigs, stress = "voltage", frailty = TRUE, baselines = "weibull"),
    "The exponent is negative"
  )
  expect_caution(
    alone <- sosc_fit(simple, rigs, "weibull", "stress", stress = "voltage", frailty = TRUE),
    "The exponent is negative"
  )
  expect_equal(table$aic[table$load == "stress" & table$acts_on == "hazard"], AIC(alone))
})

test_that("without them, fits and the test say that systems were taken as alike", {
  alike <- "Systems were taken as alike.*frailty=TRUE"
  expect_output(print(summary(sosc_fit(times))), alike)
  expect_output(print(sosc_load_sharing_test(times, method = "asymptotic")), alike)
})

test_that("sosc_at sets some values, and newdata the rest", {
  expected <- survfit(cox, cbind(new[2, ], stage = 1))
  moved <- sosc_at(sosc_at(fit, treated = 1, lot = "old"), list(voltage = 280))
  expect_equal(predict(moved, expected$time, "sf"), expected$surv, tolerance = 1e-6)
  expect_output(print(moved), "Curves are for treated 1, voltage 280, lot old")
  found <- predict(moved, c(50, NA), newdata = data.frame(voltage = c(NA, 280)))
  expect_equal(unname(found), rbind(NA, c(predict(moved, 50), NA)))
})

test_that("a value for each component gives the life of a system of unlike ones", {
  plain <- sosc_fit(Surv(time, failed) ~ treated + cluster(system), rigs, "exponential", "none")
  rates <- -log(predict(plain, 1, "sf", newdata = data.frame(treated = c(0, 1, 1))))
  life <- sosc_lifetime(sosc_at(plain, treated = c(0, 1, 1)))
  expect_equal(predict(life, 150, "cdf"), prod(pexp(150, rates)))
})

test_that("new values that the fit cannot take are refused, or noted", {
  expect_caution(far <- predict(fit, 50, newdata = replace(new, "voltage", 150)), "outside the")
  expect_match(attr(far, "notes"), "voltage of 150")
  expect_refused(predict(fit, 50, newdata = new[-1]), "newdata lacks treated")
  expect_refused(predict(fit, 50, newdata = replace(new, "lot", "odd")), "new levels odd")
  expect_refused(predict(fit, 50, newdata = replace(new, "treated", "1")), "must be numeric")
  expect_refused(sosc_at(fit, volts = 200), "no covariate volts")
  expect_refused(sosc_at(fit, 200), "by its covariate's name")
  expect_refused(sosc_at(fit, treated = NULL), "treated has no value")
  expect_refused(sosc_at(update(fit, ~ . + treated:lot), treated = 1), "also needs a value of lot")
  expect_refused(sosc_at(update(fit, ~ . + rank(celsius)), celsius = 50), "on the other rows")
  expect_refused(sosc_at(update(fit, ~ rigs$celsius + cluster(system)), celsius = 50), "without $")
})

test_that("the capacitors have survreg's fit, and the eyes their treatment", {
  terms <- c("arrhenius(temperature)", "log(voltage)")
  found <- sosc_fit(sosc_data("capacitors"), "weibull", "none", covariates = terms)
  reg <- survreg(Surv(time, status) ~ arrhenius(temperature) + log(voltage), capacitor)
  expect_equal(unname(coef(found)[terms]), unname(-coef(reg)[-1] / reg$scale), tolerance = 1e-6)
  eyes <- suppressWarnings(sosc_fit(sosc_data("diabetic", TRUE), "weibull", "none"))
  reg <- survreg(Surv(time, status) ~ trt, diabetic)
  expect_equal(coef(eyes)[["treated"]], -coef(reg)[["trt"]] / reg$scale, tolerance = 1e-6)
})

test_that("with an interaction the baseline is for a real component", {
  crossed <- sosc_fit(Surv(time, failed) ~ celsius * lot + cluster(system), rigs, "weibull", "none")
  usual <- data.frame(celsius = mean(rigs$celsius), lot = "old")
  expect_equal(predict(crossed, 80), c(predict(crossed, 80, newdata = usual)))
  expect_null(crossed$life_effects)
})

test_that("a column stress that is no covariate is refused, and a missing cluster() is named", {
  shared <- sosc_fit(Surv(time, failed) ~ lot + cluster(system), rigs, "weibull", "stress")
  uses <- data.frame(lot = "old", stress = 200)
  expect_refused(predict(shared, 80, newdata = uses), "newdata has a column stress")
  expect_refused(
    sosc_fit(Surv(time, failed) ~ lot, rigs), "the formula has no cluster()",
    "sosc_estimation_error"
  )
})

test_that("too many coefficients are refused before a model matrix is made", {
  rows <- data.frame(time = 1:40000, a = factor(1:20000), b = gl(200, 200), x = 0:1)
  expect_refused(sosc_fit(Surv(time) ~ a, rows), "19,999 coefficients")
  expect_refused(sosc_fit(Surv(time) ~ a * b, rows), "3,999,999 coefficients")
  expect_refused(sosc_fit(Surv(time) ~ x:a, rows), "frailty=TRUE")
})

test_that("a term's columns are counted as model.matrix() makes them", {
  terms <- terms(~ poly(celsius, 2) * lot + I(voltage > 210):treated + C(lot, sum, 1):voltage)
  frame <- model.frame(terms, rigs)
  made <- tabulate(attr(model.matrix(terms, frame), "assign"))
  expect_equal(unname(unlist(sosc:::column_counts(terms, frame))), made)
})
