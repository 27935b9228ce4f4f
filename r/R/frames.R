# A formula's fit among R's model tools: its terms and frames, and what it says of each row.

# As in coxph, cluster() is no term. step() puts these terms in place of the fit's formula, so they
# remember it.
terms.sosc_fit <- function(x, ...) {
  refuse_dots(...)
  formula <- stats::formula(x)
  cluster <- cluster_term(formula)
  structure(stats::terms(without_term(formula, cluster)), cluster = cluster)
}

cluster_term <- function(formula) {
  Find(function(variable) function_of(variable) == "cluster", variables_of(stats::terms(formula)))
}

without_term <- function(formula, term) {
  if (is.null(term)) formula else stats::update(formula, bquote(. ~ . - .(term)))
}

extractAIC.sosc_fit <- function(fit, scale = 0, k = 2, ...) { # nolint: object_name_linter.
  refuse_dots(...)
  if (!identical(as.double(scale), 0)) refuse("scale is for linear models: leave it out")
  c(estimated_count(fit), k * estimated_count(fit) - 2 * fit$loglik)
}

# The default would offer to add the fit's own cluster().
add1.sosc_fit <- function(object, scope, ...) {
  if (missing(scope)) refuse("scope is missing: give the terms to try, as in ~ . + lot")
  if (!is.character(scope)) scope <- stats::add.scope(object, stats::update.formula(object, scope))
  scope <- scope[vapply(scope, function(label) function_of(str2lang(label)) != "cluster", NA)]
  if (!length(scope)) {
    return(stats::drop1(object, character(), ...))
  }
  utils::getS3method("add1", "default")(object, scope, ...)
}

# The fit's formula, read again in `data` or in what was fitted.
reread <- function(fit, data = NULL) {
  formula <- stats::formula(fit)
  if (is.null(fit$call)) refuse("a fit from a batch has no rows of its own: use sosc_fit()")
  given <- as.list(fit$call)
  known <- function(name) evaluating(name, eval(given[[name]], environment(formula)))
  on_reading <- intersect(names(given), names(formals(input_options)))
  reading <- as.call(c(input_options, given[on_reading]))
  options <- c(eval(reading, environment(formula)), list(stress = known("stress")))
  data <- data %||% fit[["variables"]] %||% known("data")
  c(formula_input(formula, data, known("n"), known("end"), options), list(data = data))
}

model.frame.sosc_fit <- function(formula, data = NULL, ...) {
  refuse_dots(...)
  input <- reread(formula, data)
  terms <- stats::terms(formula)
  attr(terms, "cluster") <- NULL
  frame <- model_frame(terms, scope_of(input$data, environment(terms)))
  frame[["(weights)"]] <- input$used$weights
  frame[["(cluster)"]] <- input$used$system
  rows <- unique(input$used$rows)
  structure(at_rows(frame, rows), terms = attr(frame, "terms"), na.action = input$na.action)
}

model.matrix.sosc_fit <- function(object, data = NULL, ...) {
  refuse_dots(...)
  terms <- object$design$terms
  if (is.null(data) || is.null(terms)) {
    return(used_matrix(object, data))
  }
  frame <- model_frame(terms, scope_of(data, environment(terms)), object$design$levels)
  without_intercept(stats::model.matrix(terms, frame, object$design$contrasts))
}

# Of the rows that `subset` and `na.action` keep.
used_matrix <- function(fit, data) {
  frame <- stats::model.frame(fit, data)
  frame[] <- lapply(frame, seen_levels)
  without_intercept(stats::model.matrix(attr(frame, "terms"), frame))
}

without_intercept <- function(table) {
  structure(
    table[, -1, drop = FALSE],
    assign = attr(table, "assign")[-1], contrasts = attr(table, "contrasts")
  )
}

has_rows <- function(fit) !is.null(fit$call) && !is.null(fit$formula)

# For each row that the fit used: its place among the `rows` of `data`, its `terms`, and with
# residuals whether it `failed` and the failures `expected`. `centre` is taken off new terms.
by_row <- function(fit, data = NULL, with_residuals = FALSE) {
  input <- if (has_rows(fit)) reread(fit, data)
  if (is.null(input$used$columns)) {
    if (!is.null(data)) {
      refuse("data goes with a fit to a formula with a row a component, such as ", usual_formula)
    }
    return(c(python("rows.of_sample", fit, with_residuals), list(centre = 0)))
  }
  columns <- input$used$columns
  said <- python(
    "rows.of_frame", fit, with_residuals, numbered(columns$system %||% 1L)$codes,
    columns$time, component_details(columns)$failed, columns$entry,
    covariate_columns(columns$covariates)
  )
  rows <- input$used$rows %||% seq_along(columns$time)
  once <- if (is.null(input$used$weights)) seq_along(rows) else which(!duplicated(rows))
  said$centre <- coxph_centre(said$terms, used_matrix(fit, input$data), rows[once], rows)
  parts <- intersect(c("terms", "expected", "failed"), names(said))
  said[parts] <- lapply(said[parts], at_rows, once)
  c(said, list(rows = rows[once], data = input$data, na.action = input$na.action))
}

# coxph takes each column from its mean, but leaves one of 0s and 1s as it is. The formula's columns
# come last among the terms.
coxph_centre <- function(terms, table, distinct, rows) {
  is_flag <- apply(table, 2, function(column) all(column %in% -1:1))
  means <- colMeans(table[match(rows, distinct), , drop = FALSE])
  colMeans(terms) - c(numeric(ncol(terms) - ncol(table)), is_flag * means)
}

linear_predictors <- function(said, terms = said$terms) {
  centred <- sweep(terms, 2, rep_len(said$centre, ncol(terms)))
  list(
    fit = c(centred %*% said$coefficients),
    se.fit = sqrt(rowSums(centred %*% matrix(said$cov, ncol(terms)) * centred))
  )
}

# Under na.exclude, a row that was dropped gets NA.
named_by_row <- function(values, said) {
  rows <- said$rows
  if (inherits(said$na.action, "exclude")) {
    rows <- sort(c(rows, said$na.action))
    values <- values[match(rows, said$rows)]
  }
  stats::setNames(values, if (is.data.frame(said$data)) rownames(said$data)[rows])
}

predict_by_row <- function(fit, type, newdata, se.fit) {
  require_result(fit, "sosc_fit", paste("for the type", type, "the object"))
  if (type == "expected") {
    if (!is.null(newdata) || se.fit) refuse("type = \"expected\" takes no newdata or se.fit")
    said <- by_row(fit, with_residuals = TRUE)
    return(named_by_row(said$expected, said))
  }
  said <- by_row(fit)
  if (is.null(newdata)) {
    values <- lapply(linear_predictors(said), named_by_row, said)
  } else {
    new <- new_conditions(fit, newdata)
    values <- linear_predictors(said, python("rows.of_new", fit, new$columns)$terms)
    blank <- stats::setNames(rep(NA_real_, new$size), rownames(newdata))
    values <- lapply(values, function(known) replace(blank, new$rows, known))
  }
  if (type == "risk") {
    values <- list(fit = exp(values$fit), se.fit = exp(values$fit) * values$se.fit)
  }
  if (se.fit) values else values$fit
}

fitted.sosc_fit <- function(object, ...) {
  refuse_dots(...)
  unname(predict_by_row(object, "lp", NULL, FALSE))
}

martingale_residuals <- function(fit) {
  said <- by_row(fit, with_residuals = TRUE)
  named_by_row(said$failed - said$expected, said)
}

# A row that the fit did not use gets NA.
augmented_rows <- function(fit, data) {
  if (!is.data.frame(data)) refuse("data must be the data frame that was fitted")
  said <- by_row(fit, data, with_residuals = TRUE)
  columns <- c(linear_predictors(said), list(said$failed - said$expected))
  data[c(".fitted", ".se.fit", ".resid")] <- lapply(columns, function(known) {
    replace(rep(NA_real_, nrow(data)), said$rows, known)
  })
  with_notes(data, fit$notes)
}
