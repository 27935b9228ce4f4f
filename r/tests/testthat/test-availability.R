pumps <- sosc_fit(sosc_data("pump_log"), "weibull", "power")
plant <- sosc_model(2, "exponential", "equal", rate = 0.001, unit = "hours")

test_that("availability is the closed form's, in any unit", {
  steady <- sosc_availability(
    plant, as.difftime(1e7, units = "weeks"), 1,
    repair = sosc_shape("scipy.stats.expon", scale = 20), crews = 1, costs = c(downtime = 2)
  )
  states <- c(1, 0.04, 0.04^2)
  expect_equal(steady$unavailability, states[3] / sum(states), tolerance = 1e-6)
  expect_equal(steady$cost, 2 * steady$unavailability * 1e7 * 168)
  expect_equal(tidy(steady)$term[2], "unavailability")
  expect_output(print(steady), "exact, from a Markov chain")
})

test_that("limits, reliability and spares come back as plain values", {
  kept <- sosc_availability(pumps, "2 years", 2, replace_at = 400, replace_time = 1, systems = 9)
  limits <- confint(kept, c("outages", "failures"))
  expect_true(all(limits[, 1] < c(kept$outages, kept$failures)))
  expect_error(confint(kept, level = 0.9), "for the level 0.95", class = "sosc_data_error")
  table <- predict(kept, c(100, NA, 700), "confidence")
  expect_true(table$lower[3] < table$estimate[3] && table$estimate[3] < table$estimate[1])
  expect_true(is.na(table$estimate[2]))
  expect_equal(predict(kept, as.difftime(100, units = "weeks")), predict(kept, 700))
  expect_gt(sosc_spares(kept, 0.95), sosc_spares(kept, 0.95, "30 days"))
  path <- withr::local_tempfile()
  saveRDS(kept, path)
  expect_equal(sosc_spares(readRDS(path), 0.95), sosc_spares(kept, 0.95))
})

test_that("policies lay their options over the shared ones", {
  ways <- list(slow = list(), quick = list(repair = 2, costs = c(upkeep = 0.001)), none = NULL)
  ranking <- sosc_policies(plant, 5000, ways, 1, repair = 20, costs = list(downtime = 100))
  quick <- sosc_policy(ranking)
  expect_equal(ranking$best, "quick")
  expect_equal(quick$cost, 5 + 100 * 5000 * quick$unavailability)
  expect_equal(as.data.frame(ranking)$policy, names(ways))
  expect_equal(ranking$probability[["quick"]], 1)
  expect_output(print(ranking), "'quick' is the cheapest")
  withr::local_pdf(NULL)
  for (result in list(ranking, quick)) expect_silent(plot(result))

  path <- withr::local_tempfile(fileext = ".html")
  sosc_report(pumps, path, 2, include = ranking, brief = TRUE)
  expect_match(paste(readLines(path), collapse = ""), "is the cheapest")
})

test_that("a slip is refused by name", {
  refused <- function(call, message) expect_error(call, message, class = "sosc_data_error")
  refused(sosc_availability(plant, 10, repair = 1), "needed is missing")
  refused(sosc_availability(plant, 10, 1, repairs = 1), "unused argument: repairs")
  refused(sosc_availability(plant, 10, 1, repair = 1, costs = 5), "name each of the costs")
  refused(sosc_availability(plant, 10, 1, repair = 1, standby = TRUE), "standby must be")
  refused(sosc_policies(plant, 10, list(list()), 1), "must be a named list")
  refused(sosc_policies(plant, 10, list(a = list(2)), 1), "name each option")
})

test_that("a forecast has periods, and repairs", {
  model <- sosc_model(1, "exponential", rate = 0.01)
  table <- as.data.frame(sosc_forecast(model, c(10, 30), age = rep(0, 100)))
  expect_equal(table$expected, 100 * diff(pexp(c(0, 10, 30), 0.01)))
  repaired <- sosc_forecast(model, c(10, 30), age = rep(0, 100), repair = 0)
  expect_equal(repaired$failures, 30, tolerance = 0.01)
  expect_equal(nrow(as.data.frame(repaired, by = "system")), 100)
  expect_output(print(repaired), "total_upper")
})
