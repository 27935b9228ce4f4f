# What a user of coxph does, against coxph itself.

eyes <- survival::diabetic
eyes$time <- eyes$time + seq_len(nrow(eyes)) * 1e-4 # so that no rule for ties matters
eyes$age[7] <- NA
Surv <- survival::Surv # nolint: object_name_linter.
cluster <- survival::cluster
model <- Surv(time, status) ~ trt + laser + log(risk) + cluster(id)
quietly <- function(code) suppressWarnings(code, "sosc_warning")
ours <- quietly(sosc_fit(model, eyes, load = "none"))
theirs <- survival::coxph(Surv(time, status) ~ trt + laser + log(risk), eyes)
expect_close <- function(a, b) expect_equal(a, b, tolerance = 1e-6, ignore_attr = TRUE)

test_that("drop1, add1 and step agree, and keep the systems", {
  expect_close(extractAIC(ours, k = 3), extractAIC(theirs, k = 3))
  expect_equal(labels(terms(ours)), labels(terms(theirs)))
  expect_equal(rownames(quietly(drop1(ours))), rownames(drop1(theirs)))
  expect_close(quietly(drop1(ours, test = "Chisq")), drop1(theirs, test = "Chisq"))
  added <- function(fit) quietly(add1(fit, ~ . + eye, test = "Chisq"))
  expect_close(added(ours), added(theirs))

  wider <- ~ trt + laser + log(risk) + eye
  chosen <- quietly(step(ours, wider, trace = 0))
  expect_close(sort(coef(chosen)), sort(coef(step(theirs, wider, trace = 0))))
  expect_equal(chosen$systems, 197)
  unchanged <- quietly(step(chosen, wider, trace = 0))
  expect_equal(quietly(update(unchanged, load = "free"))$systems, 197)
})

test_that("frames and matrices agree, with subset and na.action too", {
  expect_equal(c(model.frame(ours)), c(model.frame(survival::coxph(model, eyes))))
  expect_equal(model.matrix(ours)[, ], model.matrix(theirs)[, ])
  aged <- Surv(time, status) ~ age * laser + cluster(id)
  some <- quietly(sosc_fit(aged, eyes, load = "none", subset = risk > 6, na.action = na.omit))
  peer <- survival::coxph(aged, eyes, subset = risk > 6)
  expect_equal(rownames(model.frame(some)), rownames(model.frame(peer)))
  expect_equal(residuals(some, "martingale"), residuals(peer), tolerance = 1e-6)
  expect_close(predict(some, type = "lp"), predict(peer, type = "lp"))
  expect_equal(which(!is.na(augment(some, eyes)$.resid)), which(eyes$risk > 6 & !is.na(eyes$age)))
})

test_that("tidy has the tests of coxph, and hazard ratios", {
  table <- summary(theirs)$coefficients
  tidied <- tidy(ours, TRUE, method = "wald", exponentiate = TRUE)
  expect_close(as.matrix(tidied[2:5]), table[, 2:5])
  expect_close(as.matrix(tidied[6:7]), exp(confint(theirs)))
  expect_close(summary(ours)$coefficients[, "p.value"], table[, 5])
  expect_output(print(summary(ours)), "p.value")
})

test_that("a load or a shape is tested against 1, as its interval is", {
  fit <- sosc_fit(sosc_data("kim_kvam"), "weibull", "power")
  tidied <- tidy(fit, exponentiate = TRUE)
  expect_equal(tidied$estimate, unname(coef(fit)))
  expect_true(is.na(tidied$p.value[2]))
  limits <- confint(fit, "shape", 1 - tidied$p.value[1], "adjusted")
  expect_equal(min(abs(limits - 1)), 0, tolerance = 1e-3)
})

test_that("augment gives the data's rows in their order", {
  shuffled <- eyes[rev(seq_len(nrow(eyes))), ]
  rows <- augment(quietly(update(ours, data = shuffled)), data = shuffled)
  expect_equal(rows[names(eyes)], shuffled, ignore_attr = "notes")
  peer <- predict(theirs, type = "lp", se.fit = TRUE)
  expect_close(rev(rows$.fitted), peer$fit)
  expect_close(rev(rows$.se.fit), peer$se.fit)
  expect_close(rev(rows$.resid), residuals(theirs))
  expect_close(fitted(ours), fitted(theirs))
  expect_close(predict(ours, type = "expected"), predict(theirs, type = "expected"))
  expect_close(predict(ours, eyes[1:3, ], "risk"), predict(theirs, eyes[1:3, ], "risk"))
  expect_error(augment(ours, transform(eyes, time = time + 1)), "not that of the fit")
})

test_that("martingale residuals agree with ties, late entry and several rows to a unit", {
  agree <- function(formula, data, ties, ...) {
    fit <- quietly(sosc_fit(formula, data, load = "none", ...))
    peer <- survival::coxph(formula, data, ties = ties)
    expect_close(augment(fit, data)$.resid, residuals(peer))
  }
  lung <- transform(survival::lung, unit = seq_along(time))
  agree(Surv(time, status) ~ age + sex, lung, "efron")
  agree(Surv(time, status) ~ age + cluster(unit), lung, "breslow")
  agree(Surv(time / 3, time, status) ~ age + cluster(unit), lung, "breslow")
  agree(Surv(start, stop, event) ~ transplant + cluster(id), survival::heart, "breslow")
})

test_that("with a load, the rows' residuals add up to their system's", {
  rigs <- data.frame(rig = rep(1:20, 3), hours = c(sosc_data("kim_kvam")$times), x = 1:60 %% 7)
  rigs <- transform(rigs, failed = hours < 12, hours = pmin(hours, 12))
  fit <- sosc_fit(Surv(hours, failed) ~ x + cluster(rig), rigs, "weibull")
  others <- list(
    update(fit, acts_on = "age"), update(fit, baseline = "nonparametric"), update(fit, entry = 0.4)
  )
  for (each in c(list(fit), others)) {
    stages <- augment(each)
    expect_close(rowsum(augment(each, rigs)$.resid, rigs$rig), rowsum(stages$.resid, stages$system))
  }
  pumps <- sosc_fit(sosc_data("pump_log"), "weibull", "power")
  expect_equal(sum(residuals(pumps, "martingale")), 0, tolerance = 1e-6)
})

test_that("weights count like systems, and cluster may be an argument", {
  eyes$count <- 1 + eyes$id %% 3
  plain <- Surv(time, status) ~ trt + risk
  fit <- quietly(sosc_fit(plain, eyes, load = "none", cluster = id, weights = count))
  peer <- survival::coxph(plain, eyes, count, ties = "breslow")
  expect_close(coef(fit), coef(peer))
  expect_close(vcov(fit), vcov(peer))
  expect_close(residuals(fit, "martingale"), residuals(peer))
  expect_close(fitted(fit), fitted(peer))
  expect_equal(fit$systems, sum(eyes$count) / 2)
  expect_equal(names(model.frame(fit))[4:5], c("(weights)", "(cluster)"))

  refused <- function(call, message) expect_error(call, message, class = "sosc_data_error")
  refused(sosc_fit(plain, eyes, cluster = id, weights = trt), "differs from another row")
  refused(sosc_fit(plain, eyes, cluster = id, weights = count / 2), "not a whole number")
  refused(sosc_fit(model, eyes, cluster = id), "not both")
})

test_that("anova takes a test, and other results are tidied", {
  expect_close(quietly(anova(ours, test = "Chisq"))$Chisq, anova(theirs)$Chisq)
  expect_error(anova(ours, test = "F"), "test must be one of")
  expect_equal(class(tidy(sosc_compare(sosc_data("aircraft")))), "data.frame")
  chances <- sosc_residual_precedence(c(1, 3, 5, 8), c(2, 4, 6), 0, method = "empirical")
  expect_equal(tidy(chances)$conf.low, chances$lower)
})

test_that("no method swallows an argument", {
  namespace <- asNamespace("sosc")
  methods <- getNamespaceInfo(namespace, "S3methods")
  for (name in paste(methods[, 1], methods[, 2], sep = ".")) {
    method <- get(name, namespace)
    handed_on <- any(c("...", "NextMethod", "match.call") %in% all.names(body(method)))
    expect_true(handed_on || !"..." %in% names(formals(method)), label = name)
  }
  expect_warning(tidy(ours, conf.lvl = 0.9), "not used: conf.lvl", class = "sosc_warning")
  expect_warning(as.data.frame(ours, stringsAsFactors = TRUE), "not used: stringsAsFactors")
  expect_silent(data.frame(ours))
  expect_silent(nobs(ours, use.fallback = TRUE))
})

test_that("new data keeps the fit's levels, and na.exclude keeps the data's rows", {
  aged <- Surv(time, status) ~ age + laser + poly(risk, 2)
  fit <- quietly(sosc_fit(aged, eyes, load = "none", subset = id > 20, na.action = na.exclude))
  peer <- survival::coxph(aged, eyes, subset = id > 20, na.action = na.exclude)
  expect_equal(model.matrix(fit, data = eyes[1:2, ])[, ], model.matrix(peer, eyes[1:2, ])[, ])
  expect_equal(residuals(fit, "martingale"), residuals(peer), tolerance = 1e-6)
  expect_equal(sum(is.na(predict(fit, type = "lp"))), 1)
})

test_that("a fit has its rows after the variable that held them is gone", {
  plain <- Surv(time, status) ~ trt + risk
  fits <- lapply(split(eyes, eyes$laser), function(own) sosc_fit(plain, own, load = "none"))
  peer <- survival::coxph(plain, eyes, subset = laser == "argon")
  expect_close(fitted(fits$argon), fitted(peer))
  expect_equal(residuals(fits$argon, "martingale"), residuals(peer), tolerance = 1e-6)
})

test_that("a word among numbers, and an array from replicate, get a warning", {
  eyes$risk[5] <- "n/a"
  expect_caution(sosc_sample(Surv(time, status) ~ risk + cluster(id), eyes), "row 5 has \"n/a\"")
  drawn <- withr::with_seed(1, replicate(12, matrix(rexp(15), 5)))
  expect_caution(sosc_fit_many(drawn, "exponential", "none"), "give along = 3")
  expect_silent(sosc_fit_many(drawn, "exponential", "none", along = 3))
})

test_that("a forecast counts no stop after max_age", {
  unit <- sosc_model(1, "exponential", rate = 0.1)
  expect_equal(sosc_forecast(unit, 5, c(0, 10, 13), max_age = 12)$risk, pexp(c(5, 2, 0), 0.1))
})

test_that("an argument that can have no effect gets a warning", {
  sample <- sosc_simulate(20, 3, 1:3, seed = 1)
  fit <- sosc_fit(sample, "weibull", "power")
  life <- sosc_lifetime(fit, 2)
  expect_caution(predict(fit, 1, level = 0.9, method = "asymptotic"), "confidence\": level, method")
  expect_caution(quantile(fit, 0.1, draws = 99), "confidence\": draws")
  expect_caution(median(life, level = 0.9), "confidence\": level")
  expect_caution(tidy(fit, method = "asymptotic"), "conf.int = TRUE: method")
  without <- sosc_fit(sample, "weibull", "none")
  expect_caution(anova(without, fit, test = "Chisq", draws = 99), "by that test: draws")
  expect_silent(predict(fit, 1, interval = "confidence", level = 0.9, method = "asymptotic"))
  expect_silent(predict(life, 1))
  adjusted <- sosc_load_sharing_test(sample, "weibull", alternative = "power", method = "adjusted")
  expect_named(adjusted$statistic, "adjusted LR")
})
