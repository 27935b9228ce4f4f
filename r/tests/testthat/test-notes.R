# Every kind of result gives its notes by every route, as Python's tests check for its own.

quietly <- function(code) suppressWarnings(code, classes = "sosc_warning")

expect_notes <- function(notes, expected) {
  counts <- vapply(expected, function(words) sum(grepl(words, notes, fixed = TRUE)), 0L)
  testthat::expect_equal(unname(counts), rep(1L, length(expected)))
}

# With 9 draws, and no room to adjust them, limits are asymptotic and have a note that says so.
choice <- reticulate::import("sosc._uncertainty.choice")
most_adjusted <- choice$`_MOST_ADJUSTED`
reticulate::py_set_attr(choice, "_MOST_ADJUSTED", 0L)
withr::defer(reticulate::py_set_attr(choice, "_MOST_ADJUSTED", most_adjusted))

# Few failures of a law without a mean, at what may be kelvin.
shares <- matrix(withr::with_seed(1, sample(24) / 25), 12)
lives <- t(apply(30 * (shares / (1 - shares))^2.5, 1, sort))
rigs <- data.frame(rig = 1:12, time = c(lives), heat = c(300, 350, 400), lot = rep(1:2, each = 6))
of_fit <- "as degrees Celsius"
of_life <- c(of_fit, "mean is infinite", "cover only 75%")
formula <- time ~ arrhenius(heat) + cluster(rig)

test_that("each result prints its notes, and keeps them in its tables", {
  quietly({
    fit <- sosc_fit(formula, "loglogistic", "power", data = rigs)
    results <- list(
      fit, sosc_model(fit), sosc_band(fit, 0.5, draws = 50), sosc_plan(fit, 8, draws = 20),
      sosc_forecast(fit, 5, age = 1:2, draws = 9), sosc_fit_many(formula, data = rigs, by = lot),
      sosc_lifetime(fit, draws = 9), sosc_designs(fit, list(c(1, 2)), draws = 9)
    )
    for (result in results) {
      is_life <- inherits(result, c("sosc_lifetime", "sosc_designs"))
      expect_notes(result$notes, if (is_life) of_life else of_fit)
      result <- unserialize(serialize(result, NULL))
      printed <- gsub("\\s", "", paste(capture.output(print(result)), collapse = ""))
      for (note in result$notes) expect_match(printed, gsub("\\s", "", note), fixed = TRUE)
      expect_identical(attr(as.data.frame(result), "notes"), result$notes)
      expect_identical(attr(tidy(result), "notes"), result$notes)
      if (!inherits(result, c("sosc_fit", "sosc_band"))) {
        expect_identical(attr(summary(result), "notes"), result$notes)
      }
    }
  })
})

test_that("what is worked out from a fit or a lifetime has its notes", {
  quietly({
    fit <- sosc_fit(formula, "loglogistic", "power", data = rigs)
    life <- sosc_lifetime(fit, draws = 9)
    for (level in c(0.95, 0.99)) {
      tables <- list(
        summary(life, level), summary(life, level, times = 5),
        quantile(life, interval = "confidence", level = level),
        median(life, interval = "confidence", level = level),
        mean(life, interval = "confidence", level = level),
        predict(life, 5, interval = "confidence", level = level)
      )
      for (table in tables) expect_notes(attr(table, "notes"), of_life)
    }
    tables <- list(
      sosc_compare(fit), glance(fit), confint(fit, draws = 9), anova(fit, draws = 19),
      sosc_derive(fit, function(shape) shape, draws = 9), quantile(sosc_band(fit, 0.5, draws = 50))
    )
    for (table in tables) expect_notes(attr(table, "notes"), of_fit)
    others <- list(
      sosc_load_sharing_test(fit, draws = 19), sosc_baseline_test(fit, draws = 19),
      sosc_proportionality_test(formula, data = rigs, draws = 19),
      sosc_region(fit, method = "wald"), summary(fit, method = "wald")
    )
    for (result in others) expect_notes(result$notes, of_fit)
  })
})
