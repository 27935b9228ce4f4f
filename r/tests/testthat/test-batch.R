samples <- lapply(c(a = 1, b = 2, c = 3), function(i) sosc_simulate(15, 3, 1:3, seed = i)$times)
alphas <- t(sapply(samples, function(sample) sosc_fit(sample)$alpha))

test_that("lists and arrays give the single fits", {
  stacked <- simplify2array(samples)
  expect_equal(sosc_fit_many(samples)$alpha, alphas)
  expect_equal(sosc_fit_many(stacked, along = 3)$alpha, alphas)
  expect_equal(sosc_fit_many(aperm(stacked, c(3, 1, 2)))$alpha, alphas)
  mixed <- list(a = sosc_sample(samples$a), b = as.data.frame(samples$b), c = samples$c)
  expect_equal(sosc_fit_many(mixed)$alpha, alphas)
  expect_equal(sosc_fit_many(samples[1])$alpha, alphas[1, , drop = FALSE])
  expect_refused(sosc_fit_many(samples$a), "use sosc_fit()")
  expect_refused(sosc_fit_many(stacked, along = 2), "1 or 3")
})

test_that("a batch acts as a list of fits, counted from 1", {
  batch <- sosc_fit_many(samples, "weibull", n = 4)
  expected <- lapply(samples, function(sample) coef(sosc_fit(sample, "weibull", n = 4)))
  expect_equal(lapply(batch, coef), expected)
  expect_equal(coef(batch[[1]]), expected$a)
  expect_equal(coef(batch[[factor("c")]]), expected$c)
  expect_named(batch[-1], c("b", "c"))
  expect_length(batch, 3)
  expect_refused(batch[[4]], "among the 3")
  expect_refused(batch[[0]], "takes one sample")
  expect_identical(as.data.frame(sosc_fit_many(unname(samples)))$sample, 1:3)
  expect_output(print(batch), "Batch of 3 samples, 3 fitted")
  expect_output(str(batch, max.level = 1), "loglik")
})

test_that("a bad sample gets its row and its reason", {
  expect_warning(
    batch <- sosc_fit_many(list(samples$a, rbind(c(1, -2)), 1:3), level = 0.9, draws = 200),
    "2 of 3 samples",
    class = "sosc_warning"
  )
  expect_identical(batch$ok, c(TRUE, FALSE, FALSE))
  expect_identical(is.na(as.data.frame(batch)$error), batch$ok)
  expect_refused(batch[[2]], "row 1, column 2 is -2")
  expect_refused(batch[[3]], "stage", class = "sosc_estimation_error")
  expect_identical(batch[2:3], list(NULL, NULL))
  expect_identical(predict(batch$bands[[1]])$upper, batch$bands[[1]]$upper)
  expect_null(batch$bands[[2]])
})

test_that("a fit without its sample says what it lacks", {
  fit <- sosc_fit_many(samples, keep = FALSE)[[2]]
  expect_equal(fit$alpha, alphas[2, ])
  expect_refused(sosc_band(fit), "call sosc_fit_many() with keep=TRUE")
})

test_that("a batch's table says what each row's baseline is for", {
  rigs <- data.frame(
    rig = 1:20, time = c(times[, 1:2]), lot = rep(1:2, each = 10), volts = (1:20)^2,
    make = c("B", "A")
  )
  formula <- time ~ log(volts) + make + cluster(rig)
  batch <- sosc_fit_many(formula, "weibull", data = rigs, by = lot)
  table <- as.data.frame(batch)
  expect_equal(table$volts_reference, as.vector(exp(tapply(log(rigs$volts), rigs$lot, mean))))
  expect_identical(table$make_reference, c("A", "A"))
  at <- data.frame(volts = table$volts_reference[2], make = "A")
  expect_equal(c(predict(batch[[2]], table$scale[2], "cumhaz", newdata = at)), 1)
  expect_false(any(grepl("reference", colnames(coef(batch)))))
  expect_output(print(batch), "its own reference")
})
