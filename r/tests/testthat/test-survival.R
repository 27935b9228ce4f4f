library(survival)

# Systems of 2 to 4 with suspensions. Times tie between systems, and never within one.
components <- withr::with_seed(1, {
  system <- rep(1:60, rep(2:4, 20))
  time <- unlist(lapply(table(system), function(size) sample(80, size)), use.names = FALSE)
  data.frame(system = paste0("rig", system), time = time, failed = rbinom(180, 1, 0.8))
})
model <- Surv(time, failed) ~ cluster(system)

episodes <- by_stage(components)

test_that("the nonparametric fit is coxph's", {
  fit <- sosc_fit(model, components)
  cox <- coxph(Surv(start, stop, failed) ~ factor(stage), episodes, ties = "breslow", eps = 1e-11)
  alpha <- exp(unname(coef(cox)))
  expect_equal(coef(fit), setNames(alpha, paste0("alpha", 2:4)), tolerance = 1e-7)
  expect_equal(unname(vcov(fit)), unname(vcov(cox)) * outer(alpha, alpha), tolerance = 1e-6)
  expect_equal(unname(confint(fit, method = "wald")), exp(unname(confint(cox))), tolerance = 1e-6)
  expect_identical(colnames(confint(fit, level = 0.9)), colnames(confint(cox, level = 0.9)))
  expect_equal(c(logLik(fit), AIC(fit), BIC(fit)), c(logLik(cox), AIC(cox), BIC(cox)))
  expect_equal(nobs(fit), nobs(cox))

  curve <- survfit(cox, data.frame(stage = 1))
  found <- predict(fit, curve$time, "cumhaz", se.fit = TRUE)
  expect_equal(found$estimate, curve$cumhaz, tolerance = 1e-6)
  expect_equal(found$stderr, curve$std.err, tolerance = 1e-6)

  test <- sosc_load_sharing_test(model, data = components, method = "asymptotic")
  expect_equal(c(test$statistic, test$parameter, test$p.value), summary(cox)$logtest,
    ignore_attr = TRUE
  )
})

test_that("the power load is coxph's with the stage as a number", {
  cox <- coxph(Surv(start, stop, failed) ~ stage, episodes, ties = "breslow")
  fit <- sosc_fit(model, components, load = "power")
  expect_equal(coef(fit), c(a = exp(coef(cox)[[1]])), tolerance = 1e-6)
})

test_that("the Weibull fit without load sharing is survreg's", {
  fit <- sosc_fit(model, components, "weibull", "none")
  reg <- survreg(Surv(time, failed) ~ 1, components)
  params <- c(shape = 1 / reg$scale, scale = exp(coef(reg)[[1]]))
  expect_equal(coef(fit), params, tolerance = 1e-6)
  expect_equal(unname(fit$stderr), unname(params * sqrt(diag(vcov(reg)))[2:1]), tolerance = 1e-5)
  expect_equal(AIC(fit), AIC(reg))
  expect_equal(
    unname(quantile(fit, c(0.1, 0.5))),
    predict(reg, components[1, ], type = "quantile", p = c(0.1, 0.5)),
    tolerance = 1e-6
  )
})

test_that("the exponential fit with a free load is survreg's on the episodes", {
  fit <- sosc_fit(model, components, "exponential")
  reg <- survreg(Surv(stop - start, failed) ~ factor(stage), episodes, dist = "exponential")
  params <- exp(-unname(coef(reg)))
  expect_equal(unname(coef(fit)), params, tolerance = 1e-6)
  expect_equal(unname(vcov(fit)), unname(vcov(reg)) * outer(params, params), tolerance = 1e-5)
  expect_equal(c(logLik(fit)), c(logLik(reg)))
})

test_that("survival's own diabetic data gives the bundled set's fit", {
  expect_ties <- function(code) expect_warning(expect_warning(code, "same time"), "common_cause=0")
  expect_ties(fit <- sosc_fit(Surv(time, status) ~ cluster(id), diabetic))
  expect_ties(bundled <- sosc_fit(sosc_data("diabetic")))
  expect_equal(coef(fit), coef(bundled))
})

test_that("a formula refuses what the model lacks, and drops no row", {
  expect_refused(sosc_fit(Surv(time, failed) ~ system, components), "write cluster(system)")
  expect_refused(sosc_fit(Surv(time, failed) ~ cluster(system) + time, components), "'time'")
  expect_refused(sosc_fit(Surv(time, factor(failed)) ~ 1, components), "several kinds of event")
  expect_refused(sosc_fit(Surv(hours, failed) ~ 1, components), "hours")
  expect_refused(sosc_fit(~ cluster(system), components), "on its left")
  expect_refused(sosc_fit(model, components, end = 90), "end goes with a row a system")
  expect_refused(sosc_baseline_test(model, components), "as data =")
  expect_refused(sosc_spacings(Surv(1:2, c(1, 1))), "a Surv object")
  for (column in names(components)) {
    holed <- components
    holed[[column]][7] <- NA
    expect_refused(sosc_fit(model, holed), paste(column, "at row 7 is"))
  }
})

test_that("a Surv object is one system, not two columns of times", {
  sample <- sosc_sample(Surv(c(3, 5, 8), c(2, 1, 2)))
  expect_identical(c(sample$systems, sample$failures, sample$suspensions), c(1L, 2L, 1L))
})
