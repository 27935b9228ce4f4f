# A table of lots: each one's whole answer, and a batch as a list of fits.

quietly <- function(code) suppressWarnings(code, classes = "sosc_warning")

plant <- sosc_model(3, "weibull", "power", shape = 2, scale = 900, a = 2)
lots <- do.call(rbind, lapply(1:12, function(lot) {
  rows <- as.data.frame(simulate(plant, seed = lot, systems = 9 + lot, end = 900)[[1]])
  rows <- rows[rep(seq_len(nrow(rows)), rows$count), c("system", "time", "failed")]
  cbind(rows, lot, day = as.Date("2024-01-01") + lot %/% 5, heat = 20 + 7 * rows$system %% 4)
}))
formula <- Surv(time, failed) ~ log(heat) + cluster(system)
answer <- function(data = lots, ...) {
  quietly(sosc_fit_many(
    formula, "weibull", "power",
    data = data, by = lot, ... # nolint: object_usage_linter.
  ))
}
alone <- function(lot) quietly(sosc_fit(formula, lots[lots$lot == lot, ], "weibull", "power"))

test_that("each row is its single fit's answer", {
  batch <- answer(intervals = 0.9, needed = 2, t = 500, at = list(heat = 30))
  row <- as.data.frame(batch)[7, ]
  fit <- sosc_at(alone(7), heat = 30)
  limits <- confint(fit, "a", 0.9, method = "adjusted")
  expect_equal(c(row$a_lower, row$a_upper), c(limits), tolerance = 1e-6)
  life <- sosc_lifetime(fit, needed = 2, method = "adjusted")
  expected <- quantile(life, 0.1, interval = "confidence", level = 0.9)
  expect_equal(
    c(row$life, row$life_lower, row$life_upper), utils::tail(c(as.matrix(expected)), 3),
    tolerance = 1e-6
  )
  expect_equal(row$reliability, predict(life, 500), ignore_attr = TRUE)
  expect_equal(quantile(batch[[7]], 0.1), quantile(fit, 0.1))
  expect_equal(c(row$systems, row$failures), c(16, fit$failures))
  expect_output(print(batch), "life_lower")
  expect_refused(answer(at = list(volts = 1)), "no covariate volts")
  expect_refused(answer(intervals = 0.9, p = 10), "p is 10")
})

test_that("one bad row costs one lot, and its error names the row", {
  clean <- answer()
  spoil <- function(column, row, value) `[<-`(lots, row, column, value)
  for (fault in list(
    list("time", -5), list("time", NA), list("failed", 2), list("failed", 7), list("heat", NA),
    list("heat", Inf), list("system", NA)
  )) {
    batch <- answer(spoil(fault[[1]], 70, fault[[2]]))
    expect_equal(unname(which(!batch$ok)), lots$lot[70])
    expect_match(batch$errors[[lots$lot[70]]], "row 70 ")
    expect_equal(batch$loglik[batch$ok], clean$loglik[batch$ok])
  }
  expect_identical(batch[[12]]$labels, 1:21)
  expect_refused(answer(spoil("lot", 70, NA)), "by at row 70 is NA")
  read <- sosc_read(spoil("time", 70, -5), by = "lot", ignore = c("day", "heat"), errors = "keep")
  expect_match(quietly(sosc_fit_many(read))$errors[[lots$lot[70]]], "line 71")
})

test_that("a loop walks the fits, before and after storage", {
  batch <- answer(`[<-`(lots, 1, "time", -5))
  expected <- lapply(batch, function(fit) if (!is.null(fit)) coef(fit))
  for (each in list(batch, unserialize(serialize(batch, NULL)))) {
    walked <- list()
    for (fit in each) walked <- c(walked, list(if (!is.null(fit)) coef(fit)))
    expect_identical(walked, unname(expected))
    expect_s3_class(fit, "sosc_fit")
    expect_identical(confint(fit), confint(batch[[12]]))
    expect_identical(capture.output(fit), capture.output(batch[[12]]))
    expect_identical(names(fit), names(batch[[12]]))
    expect_equal(sosc_at(fit, heat = 30)$at, list(heat = 30))
    expect_true(all.equal(each, batch))
  }
  expect_equal(expected[[12]], coef(alone(12)))
})

test_that("a batch crosses to Python once for all its fits", {
  batch <- answer()
  handle <- batch_handle(holder_of(batch))
  for (i in 1:3) confint(batch[[i]])
  expect_identical(batch_handle(holder_of(batch)), handle)
  key <- format.default(holder_of(batch))
  rm(batch)
  for (i in 1:2) gc()
  expect_null(batch_handles[[key]])
})

test_that("tidy, confint and glance work, with or without intervals", {
  plain <- answer()
  asked <- answer(intervals = 0.95)
  columns <- c("shape_lower", "a_upper", "log(heat)_lower")
  expect_equal(tidy(plain, conf.int = TRUE)[columns], tidy(asked)[columns], ignore_attr = TRUE)
  expect_identical(tidy(asked, conf.int = TRUE), tidy(asked))
  limits <- confint(asked, "a", level = 0.8, method = "wald")
  expect_named(limits, c("sample", "lot", "term", "estimate", "conf.low", "conf.high"))
  expect_equal(unlist(limits[3, 5:6]), c(confint(alone(3), "a", 0.8, "wald")), ignore_attr = TRUE)
  expect_equal(nrow(confint(plain)), 12 * 4)
  names <- c("systems", "nobs", "df", "logLik", "AIC")
  expect_equal(glance(asked)[3, names], glance(alone(3))[names], ignore_attr = TRUE)
  expect_identical(glance(asked)$p.value, tidy(asked)$pvalue)
  expect_refused(confint(answer(keep = FALSE)), "did not keep")
  expect_refused(confint(plain, "b"), "parm must be among")
})

test_that("the columns of by come back in their own types", {
  lots$site <- factor(lots$lot %% 2, labels = c("north", "south"))
  for (batch in list(
    quietly(sosc_fit_many(formula, data = lots, by = list(day, site))),
    quietly(sosc_fit_many(formula, data = lots, by = c("day", "site"))),
    quietly(sosc_fit_many(formula, data = lots, by = data.frame(day, site)))
  )) {
    joined <- merge(as.data.frame(batch), aggregate(failed ~ day + site, lots, sum))
    expect_identical(lapply(joined[1:2], class), list(day = "Date", site = "factor"))
    expect_equal(joined$failures, joined$failed)
    expect_equal(nrow(joined), 6)
  }
  expect_identical(as.data.frame(answer())$lot, 1:12)
})

test_that("n may differ by lot", {
  lots$size <- 3 + lots$lot %% 2
  sizes <- function(batch) unname(sapply(batch, `[[`, "n"))
  expected <- 3 + 1:12 %% 2
  expect_equal(sizes(quietly(sosc_fit_many(formula, data = lots, by = lot, n = size))), expected)
  for (n in list("size", lots$size, expected, rev(stats::setNames(expected, 1:12)))) {
    expect_equal(sizes(answer(lots, n = n)), expected)
  }
  expect_match(answer(lots, n = replace(lots$size, 2, 9))$errors[[1]], "n at row .* differs")
  expect_refused(answer(n = 3:5), "3 values for 12 samples")
})

test_that("replicated and simulated samples are fitted as they are", {
  single <- lapply(1:9, function(seed) sosc_simulate(20, 3, 1:3, seed = seed))
  expected <- t(sapply(single, function(sample) sosc_fit(sample)$alpha))
  expect_equal(sosc_fit_many(single)$alpha, expected)
  expect_equal(sosc_fit_many(sapply(single, identity))$alpha, expected)
  expect_length(sosc_fit_many(replicate(5, sosc_simulate(20, 3, 1:3))), 5)

  study <- simulate(plant, 30, seed = 1, systems = 15, end = 800)
  expect_identical(study, simulate(plant, 30, seed = 1, systems = 15, end = 800))
  expect_true(all.equal(study[[1]], simulate(plant, 1, seed = 1, systems = 15, end = 800)[[1]]))
  batch <- quietly(sosc_fit_many(study, "weibull", "power"))
  expect_equal(coef(batch)[30, ], coef(sosc_fit(study$sim_30, "weibull", "power")))
  expect_equal(nrow(as.matrix(study[[9]])), 15)
})

test_that("a batch has a picture", {
  withr::local_pdf(NULL)
  batch <- answer(intervals = 0.9)
  expect_silent(plot(batch, "a"))
  expect_equal(batch_picture(batch)$x_ticks$labels, names(batch)[order(tidy(batch)$life)])
  expect_s3_class(ggplot2::autoplot(batch, sort = FALSE), "ggplot")
})
