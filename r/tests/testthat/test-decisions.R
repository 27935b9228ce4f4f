model <- sosc_model(4, "weibull", "stress", shape = 2, scale = 62490, exponent = 2, unit = "hours")
field <- as.data.frame(simulate(model, systems = 24, end = 45000, seed = 1)[[1]])
field <- field[rep(seq_len(nrow(field)), field$count), names(field) != "count"]
field <- transform(field, rig = LETTERS[system], site = c("dry", "wet")[system %% 2 + 1])
fit <- sosc_fit(
  survival::Surv(time, failed) ~ factor(site) + cluster(rig), field, "weibull", "stress"
)

test_that("a model has the closed forms, and a fit's values give its curves", {
  plain <- sosc_model(4, "weibull", shape = 2, scale = 9)
  works <- pweibull(1:3, 2, 9, lower.tail = FALSE)
  expect_equal(predict(plain, 1:3, "survival"), works)
  expect_equal(predict(sosc_lifetime(plain, needed = 3), 1:3), 1 - pbinom(2, 4, works))
  expect_equal(unname(quantile(plain, 0.1)), qweibull(0.1, 2, 9))
  simple <- sosc_fit(times, "lognormal")
  again <- sosc_model(3, "lognormal", "free", params = coef(simple))
  expect_equal(mean(sosc_lifetime(again)), mean(sosc_lifetime(simple)), tolerance = 1e-6)
  wet <- data.frame(site = "wet")
  expect_equal(predict(sosc_model(fit), 3e4, newdata = wet), predict(fit, 3e4, newdata = wet))
  aged <- sosc_model(1, "exponential", rate = 1, `log(v)` = 3, reference = list(v = 100))
  expect_equal(predict(sosc_at(aged, v = 200), 1, "cumhaz"), 8)
  expect_output(print(model), "62,490")
  expect_output(print(sosc_lifetime(model, needed = 3)), "3-out-of-4 system.*assumed")
})

test_that("impossible values are named", {
  expect_refused(sosc_model(4, "weibull", shape = 2), "scale is missing")
  expect_refused(sosc_model(4, "weibull", "none", 2, 9), "by its name")
  expect_refused(sosc_lifetime(model, needed = 5), "needed is 5")
  expect_refused(sosc_forecast(model, 9, c(1, -1)), "age at row 2 is -1")
  expect_refused(sosc_forecast(model, 9, 1:3, 0:1), "failed has 2 values")
  expect_refused(sosc_forecast(fit, 9, 1, newdata = data.frame(site = NA)), "NA")
  expect_refused(predict(model, 1, interval = "confidence"), "assumed")
  expect_refused(simulate(model), "systems is missing")
})

test_that("designs are at the same total load", {
  designs <- sosc_designs(model, list(c(3, 4), c(2, 3)))
  smaller <- sosc_lifetime(sosc_at(model, stress = 4 / 3), needed = 2, n = 3)
  expect_equal(as.data.frame(designs)$mean[2], mean(smaller))
  expect_equal(mean(designs$lifetimes[[2]]), mean(smaller))
  expect_identical(tidy(sosc_designs(model, rbind(3:4, 2:3))), tidy(designs))
  expect_output(print(designs), "2-out-of-3")
})

test_that("a forecast keeps the labels, and takes the formula's variables", {
  own <- sosc_forecast(fit, 5000, needed = 2)
  lost <- tapply(field$failed, field$rig, sum)
  running <- field[match(names(lost)[lost < 3], field$rig), ]
  expect_identical(own$system, running$rig)
  age <- setNames(rep(45000, nrow(running)), running$rig)
  given <- sosc_forecast(fit, 5000, age, c(lost[lost < 3]), needed = 2, newdata = running)
  expect_equal(as.data.frame(given), as.data.frame(own))
  life <- sosc_lifetime(
    sosc_at(fit, site = running$site[1]),
    needed = 2, failed = own$failed[1], age = 45000
  )
  expect_equal(own$risk[1], predict(life, 50000, "cdf"))
  expect_equal(glance(own)$expected, sum(tidy(own)$risk))
  expect_output(print(own), "expected to stop")
})

test_that("a plan has a row for each design", {
  plan <- sosc_plan(model, c(5, 10), failures = 2, end = c(NA, 3e4), draws = 50)
  table <- as.data.frame(plan)
  expect_equal(table$failures[1:2], c(10, 20))
  expect_equal(table$end, c(Inf, Inf, 3e4, 3e4))
  expect_output(print(plan), "no_estimate")
})

test_that("a report has the call that made it", {
  path <- withr::local_tempfile(fileext = ".html")
  sosc_report(sosc_at(fit, site = "wet"), path, needed = 2, title = "<b>")
  page <- paste(readLines(path), collapse = "\n")
  for (text in c("&lt;b&gt;", "Load is shared", "sosc_fit(", "site = &quot;wet", "<td>X</td>")) {
    expect_match(page, text, fixed = TRUE)
  }
})

test_that("simulate follows set.seed, and draws samples like the fit's own", {
  drawn <- withr::with_seed(1, simulate(fit, 2))
  expect_identical(drawn, withr::with_seed(1, simulate(fit, 2)))
  expect_named(drawn, c("sim_1", "sim_2"))
  expect_false(identical(drawn$sim_1$times, drawn$sim_2$times))
  expect_identical(drawn$sim_1$labels, fit$labels)
  expect_identical(max(drawn$sim_1$end), 45000)
  expect_named(coef(sosc_fit(drawn$sim_1, "weibull", "stress")), names(coef(fit)))
  expect_equal(simulate(fit, systems = 7, failures = 2, seed = 1)$sim_1$failures, 14)
})

test_that("without load, summary(times) and augment agree with survival", {
  lives <- survival::Surv(time, failed) ~ 1
  peer <- survival::survfit(lives, field, stype = 2, ctype = 1)
  peer <- summary(peer, times = c(2e4, 4e4, 45000))
  plain <- sosc_fit(update(lives, ~ cluster(rig)), field, load = "none")
  ours <- summary(plain, times = peer$time)
  expect_equal(ours$survival, peer$surv)
  expect_equal(ours$n.risk, peer$n.risk)
  expect_equal(ours$failures, cumsum(peer$n.event))
  spells <- augment(plain)
  martingale <- residuals(survival::coxph(lives, field))
  expect_equal(tapply(spells$.resid, spells$system, sum), tapply(martingale, field$rig, sum))
  expect_equal(c(tapply(spells$stop, spells$system, max)), c(tapply(field$time, field$rig, max)))
  expect_identical(nrow(summary(fit, times = 1:2, newdata = field[1:3, ])), 6L)
})

test_that("bands and lifetimes are tidy", {
  band <- sosc_band(sosc_fit(times), draws = 200)
  expect_identical(tidy(band)$conf.high, band$upper)
  life <- sosc_lifetime(sosc_fit(times, "exponential"))
  expect_equal(tidy(life, 0.8)$conf.low[3], mean(life, "confidence", 0.8)$lower)
  expect_equal(summary(life, times = 5)$survival, predict(life, 5, "survival"))
  expect_equal(predict(life, 5, "s"), predict(life, 5))
})

test_that("a test of a fit is that of its sample under its model", {
  sample <- sosc_sample(fit)
  same <- function(one, other) expect_identical(one[1:3], other[1:3])
  test <- sosc_load_sharing_test(fit, draws = 99, seed = 1)
  same(test, sosc_load_sharing_test(sample, "weibull", "none", "stress", draws = 99, seed = 1))
  same(
    sosc_baseline_test(fit, "lognormal", draws = 99, seed = 1),
    sosc_baseline_test(sample, "lognormal", "stress", draws = 99, seed = 1)
  )
  same(
    sosc_proportionality_test(fit, method = "asymptotic"),
    sosc_proportionality_test(sample, "power", "asymptotic")
  )
  expect_match(tail(capture.output(print(test)), 2)[1], "^Verdict: At the 5% level, the data shows")
  expect_refused(sosc_load_sharing_test(fit, frailty = TRUE), "leave out frailty")
  expect_refused(sosc_baseline_test(sosc_fit(times)), "give baseline")
})

test_that("a fleet's data frame gives its ages, failures and labels", {
  fleet <- data.frame(id = c("p", "q"), age = c(1e4, 3e4), failed = 1:0, site = "wet")
  forecast <- sosc_forecast(fit, 5000, needed = 2, newdata = fleet)
  wet <- sosc_forecast(sosc_at(fit, site = "wet"), 5000, fleet$age, fleet$failed, needed = 2)
  expect_equal(as.data.frame(forecast), transform(as.data.frame(wet), system = fleet$id))
  expect_identical(sosc_forecast(model, 9, newdata = fleet)$failed, 1:0)
  expect_refused(sosc_forecast(fit, 9, fleet), "newdata =")
})

test_that("likely slips get a warning, and habits work", {
  alone <- survival::Surv(time, failed) ~ site
  untied <- field[!duplicated(field$time), ]
  expect_caution(sosc_fit(alone, untied, "exponential", "power"), "no cluster()")
  expect_silent(sosc_fit(alone, untied, "exponential", "none"))
  expect_caution(
    sosc_load_sharing_test(alone, "exponential", "none", "power", "asymptotic", untied),
    "no cluster()"
  )
  counted <- as.data.frame(sosc_sample(times[, 1:2], n = 5))
  expect_caution(sosc_sample(update(alone, ~ cluster(system)), counted), "count was not used")
  expect_refused(augment(fit, newdata = field), "use predict()")
  expect_equal(median(sosc_lifetime(model, n = 1)), qweibull(0.5, 2, 62490))
  expect_equal(summary(model, times = 1e4)$survival, 1 - pweibull(1e4, 2, 62490))
  ranked <- sosc_compare(fit, baselines = "weibull", acts_on = "hazard")
  expect_equal(ranked$aic[ranked$load == "stress"], AIC(fit))
})

test_that("a fleet's columns are used, or named in a warning", {
  model <- sosc_model(4, "weibull", "stress", shape = 2, scale = 2000, exponent = 3)
  fleet <- data.frame(age = c(1000, 1500), failures = 1, n = 6, needed = 3:4)
  expected <- sosc_forecast(model, 300, fleet$age, 1, 3:4, n = 6)$risk
  expect_equal(sosc_forecast(model, 300, newdata = fleet)$risk, expected)
  expect_warning(sosc_forecast(model, 300, newdata = cbind(fleet[-2], broken = 1)), "broken")
})

test_that("a design's names say which number is n", {
  model <- sosc_model(4, "weibull", "stress", shape = 2, scale = 2000, exponent = 3)
  table_of <- function(systems) as.data.frame(sosc_designs(model, systems))
  expected <- table_of(list(c(3, 4), c(3, 5)))
  expect_equal(table_of(list(c(n = 4, k = 3), c(k = 3, n = 5))), expected)
  expect_equal(table_of(data.frame(n = 4:5, k = 3)), expected)
})
