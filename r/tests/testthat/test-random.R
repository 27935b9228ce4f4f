fit <- sosc_fit(times)
random <- list(
  simulate = function(...) sosc_simulate(5, 3, 1:3, ...)$times,
  band = function(...) sosc_band(fit, draws = 200, ...)$critical,
  load = function(...) sosc_load_sharing_test(times, null = "equal", draws = 2000, ...)$p.value,
  baseline = function(...) sosc_baseline_test(times, "weibull", draws = 2000, ...)$p.value,
  batch = function(...) sosc_fit_many(list(times), level = 0.9, draws = 200, ...)$bands[[1]]$upper,
  precedence = function(...) {
    sosc_residual_precedence(times[, 1], times[, 2], 1, "kernel", 1, bias_draws = 20, ...)$estimate
  }
)

for (name in names(random)) {
  test_that(paste("set.seed() and seed fix the result:", name), {
    draw <- random[[name]]
    withr::local_seed(1)
    first <- draw()
    expect_false(identical(draw(), first))
    set.seed(1)
    expect_identical(draw(seed = 5), draw(seed = 5L))
    expect_identical(draw(), first)
  })
}

test_that("what is not random leaves R's stream alone", {
  withr::local_seed(1)
  before <- .Random.seed
  sosc_fit_many(list(times))
  sosc_residual_precedence(times[, 1], times[, 2], 1, "empirical")
  expect_identical(.Random.seed, before)
  expect_refused(sosc_band(fit, seed = NA), "seed must be")
})

test_that("mclapply works after threads have run in the parent", {
  skip_on_os("windows")
  work <- function(seed) sosc_band(sosc_fit(times), draws = 5000, seed = seed, workers = 2)
  expected <- lapply(1:4, work)
  expect_identical(parallel::mclapply(1:4, work, mc.cores = 2), expected)
  expect_identical(sosc_band(fit, draws = 5000, seed = 1, workers = 1), expected[[1]])
})
