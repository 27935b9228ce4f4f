# 60 unlike systems of 3, with a row a component. Only `treated` differs within a system.
rigs <- withr::with_seed(1, {
  each <- function(values) rep(values, each = 3)
  rows <- data.frame(
    system = each(sprintf("rig%02d", 1:60)), treated = rbinom(180, 1, 0.5),
    voltage = each(sample(c(200, 250, 300), 60, TRUE)), celsius = each(runif(60, 40, 90)),
    lot = factor(each(sample(c("old", "mid", "new"), 60, TRUE)), c("old", "mid", "new"))
  )
  scale <- 100 * exp(0.3 * rows$treated) * (250 / rows$voltage)^2 / sqrt(each(rgamma(60, 2, 2)))
  cbind(rows, time = rweibull(180, 2, scale), failed = rbinom(180, 1, 0.85))
})

# For coxph(): a row for each component and each stage in which it was at risk.
by_stage <- function(rows) {
  earlier <- lapply(seq_len(nrow(rows)), function(i) {
    sort(rows$time[rows$system == rows$system[i] & rows$failed & rows$time < rows$time[i]])
  })
  stages <- lengths(earlier) + 1
  episodes <- rows[rep(seq_along(stages), stages), ]
  episodes$stage <- sequence(stages)
  episodes$start <- unlist(lapply(earlier, function(times) c(0, times)))
  episodes$stop <- unlist(Map(c, earlier, rows$time))
  episodes$failed <- episodes$failed * (episodes$stop == episodes$time)
  episodes
}

rig_stages <- by_stage(rigs)

cox_of <- function(terms, episodes = rig_stages, ...) {
  formula <- stats::update(terms, survival::Surv(start, stop, failed) ~ .)
  environment(formula) <- environment()
  survival::coxph(formula, episodes, ties = "breslow", eps = 1e-11, ...)
}

# The estimates and errors of a fit, on coxph()'s scale.
expect_cox <- function(fit, cox) {
  alpha <- startsWith(names(coef(fit)), "alpha")
  logged <- replace(coef(fit), alpha, log(coef(fit)[alpha]))
  slopes <- ifelse(alpha, 1 / coef(fit), 1)
  same <- function(x, y) testthat::expect_equal(unname(x), unname(y), tolerance = 1e-6)
  same(logged, coef(cox))
  same(vcov(fit) * outer(slopes, slopes), vcov(cox))
  same(c(AIC(fit), BIC(fit)), c(AIC(cox), BIC(cox)))
}
