# The lines of an uncompressed PDF, in which text can be read.
drawn <- function(code) {
  path <- withr::local_tempfile()
  withr::with_pdf(path, testthat::expect_silent(code), compress = FALSE, useKerning = FALSE)
  readLines(path, warn = FALSE)
}

expect_shows <- function(code, ...) {
  page <- drawn(code)
  for (text in c(...)) testthat::expect_true(any(grepl(text, page, useBytes = TRUE)), label = text)
}

test_that("each baseline and load has its plots", {
  for (baseline in list("nonparametric", "weibull", sosc_shape("gompertz", 0.1))) {
    for (load in c("linear", "equal")) {
      fit <- sosc_fit(times, baseline, load)
      expect_shows(plot(fit), "Load by stage", "no load sharing")
      expect_shows(plot(fit, "hazard"), "stage 3")
      expect_shows(plot(fit, "probability"), "Weibull probability plot", "50%")
      expect_shows(plot(sosc_band(fit, 0.9, draws = 200)), "90% simultaneous band")
      expect_shows(plot(sosc_lifetime(fit)), "independent components")
      expect_shows(plot(residuals(fit)), "stage 3", "the model")
    }
  }
})

test_that("an alpha of 0 and a single stage can be drawn", {
  fit <- suppressWarnings(sosc_fit(cbind(times[, 1:2], NA), "exponential", end = 30))
  expect_shows(plot(fit), "alpha")
  expect_shows(plot(sosc_fit(times[, 1, drop = FALSE], n = 3)), "alpha")
})

test_that("a region's contour lies where sosc_contains() changes its answer", {
  region <- sosc_region(sosc_fit(times), method = "likelihood")
  expect_shows(plot(region, 2:1), "95% likelihood region")
  layer <- python("pictures.region", region, c("alpha3", "alpha2"))$layers[[1]]
  grid <- expand.grid(alpha3 = layer$x, alpha2 = layer$y)
  expect_identical(as.vector(layer$z <= 0), sosc_contains(region, grid))
  expect_refused(plot(region, "alpha2"), "two of the parameters")
})

test_that("precedence names its samples", {
  first <- times[, 1]
  second <- times[, 2]
  smooth <- sosc_residual_precedence(first, second, bandwidth = 1)
  expect_shows(plot(smooth), "first outlives second")
  few <- sosc_residual_precedence(first, second, 1:2, "empirical")
  expect_shows(plot(few, labels = c("old", "new")), "old outlives new")
})

test_that("graphical arguments override the defaults", {
  band <- sosc_band(sosc_fit(times), draws = 200)
  page <- drawn({
    plot(band, main = "Mine", xlim = c(0, 50), xaxs = "i", legend = FALSE)
    expect_identical(par("usr")[1:2], c(0, 50))
    plot(band, col = "red", add = TRUE)
  })
  has <- function(text) any(grepl(text, page, fixed = TRUE, useBytes = TRUE))
  expect_true(has("(Mine)") && has("1.000 0.000 0.000") && has("/Count 1"))
  expect_false(has("simultaneous") || has("Life of"))
})

test_that("life is drawn against a number or a factor, and curves under several conditions", {
  model <- survival::Surv(time, failed) ~ log(voltage) + lot + cluster(system)
  fit <- sosc_fit(model, rigs, "lognormal", unit = "hours")
  expect_shows(
    plot(fit, "life", level = 0.9), "\\(voltage\\)", "90% pointwise", "failures", "hours"
  )
  expect_shows(plot(fit, "life", covariate = "lot"), "\\(old\\)", "\\(mid\\)", "\\(new\\)")
  expect_shows(plot(fit, "probability"), "Lognormal probability plot")
  new <- data.frame(voltage = c(200, 300), lot = "new", treated = 1)
  expect_shows(plot(fit, "conditions", newdata = new), "voltage 200, lot new", "voltage 300")
  crossed <- update(fit, ~ . + treated:voltage)
  expect_shows(plot(crossed, "conditions", newdata = new), "voltage 300, lot new, treated 1")
  expect_refused(plot(crossed, "life"), "voltage cannot change while")
  expect_refused(plot(fit, "hazard", newdata = new), "takes no newdata")
})

test_that("each condition's interval has the colour of its curve", {
  layers <- lapply(c("series", "same", "series", "same"), function(role) list(role = role))
  colours <- vapply(coloured(layers, c("red", "blue")), `[[`, "", "colour")
  expect_identical(colours, c("red", "red", "blue", "blue"))
})

model <- sosc_model(3, "weibull", "stress", shape = 2, scale = 9, exponent = 2, unit = "km")
decisions <- list(
  "2-out-of-3" = sosc_designs(model, list(2:3, 3:4)), "km" = sosc_forecast(model, 1, 1:9),
  "Power" = sosc_plan(model, 4:5, draws = 20), "Load by stage" = model
)

test_that("decisions are drawn, and a plot takes a label and differs from one before it", {
  for (text in names(decisions)) {
    red <- "^1.000 0.000 0.000"
    expect_shows(plot(decisions[[text]], label = "mine", color = "red"), text, "mine", red)
  }
  band <- sosc_band(sosc_fit(times), draws = 200)
  expect_shows(
    {
      plot(band, reliability = TRUE)
      plot(band, reliability = TRUE, label = "again", add = TRUE)
    },
    "reliability", "again", "^0.165 0.541 0.290"
  )
  fit <- sosc_fit(times, "gamma")
  expect_shows(plot(fit, "probability", level = 0.8), "80% pointwise", "60 failures", "shape")
})

test_that("autoplot gives each picture as a ggplot", {
  fit <- sosc_fit(times, "lognormal")
  band <- sosc_band(fit, draws = 200)
  others <- list(
    band, sosc_lifetime(fit), residuals(fit), sosc_region(fit, method = "wald"),
    sosc_residual_precedence(times[, 1], times[, 2], 1:2, "empirical")
  )
  for (result in c(decisions, others)) {
    expect_shows(print(ggplot2::autoplot(result, label = "mine")), "mine")
  }
  expect_shows(print(ggplot2::autoplot(fit, "probability")), "50%", "60 failures")
  line <- ggplot2::layer_data(ggplot2::autoplot(band, reliability = TRUE), 2)
  expect_equal(line$y, predict(fit, line$x, "survival"))
  expect_refused(ggplot2::autoplot(sosc_shape("weibull", 2)), "has no plot")
})

test_that("autoplot's legend names its keys in the order of the layers, not of the alphabet", {
  built <- ggplot2::ggplot_build(ggplot2::autoplot(sosc_fit(times, "weibull"), "probability"))
  named <- as.vector(built$plot$scales$get_scales("colour")$get_breaks())
  expect_identical(named, c("95% pointwise limits", "nonparametric estimate", "fitted baseline"))
})

test_that("a user's colour scale changes the curves with the legend", {
  scale <- ggplot2::scale_colour_manual(values = c("red", "blue"))
  plot <- suppressMessages(ggplot2::autoplot(decisions[[1]]) + scale)
  colours <- vapply(1:2, function(i) ggplot2::layer_data(plot, i)$colour[1], "")
  expect_identical(colours, c("red", "blue"))
})

test_that("adding another quantity to a plot gets a warning", {
  withr::local_pdf(NULL)
  plot(sosc_lifetime(model))
  expect_caution(plot(model, "hazard", add = TRUE, lty = "dashed"), "shows reliability")
})
