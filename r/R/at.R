# A fit at given values of its covariates.

sosc_at <- function(.fit, ...) {
  require_result(.fit, models, "the first argument")
  values <- list(...)
  if (length(values) == 1 && is.null(names(values)) && is.list(values[[1]])) values <- values[[1]]
  require_named(values, "give each value by its covariate's name, as in sosc_at(fit, volts = 200)")
  for (name in names(values)[!lengths(values)]) refuse(name, " has no value")
  refuse_missing(values, NULL)
  moved <- python("sosc.Fit.at", .fit, as_dict(python_values(.fit, as.list(values))))
  moved$at <- replace(as.list(.fit[["at"]]), names(values), as.list(values))
  with_origin(moved, .fit)
}

# Copies what only R knows, such as the call and the formula, from an input or another fit.
with_origin <- function(fit, origin) {
  for (name in c("call", "formula", "design", "na.action", "variables")) {
    fit[[name]] <- origin[[name]]
  }
  # In an interaction, a coefficient alone is no effect on life.
  if (any(attr(fit$design$terms, "order") > 1)) fit$life_effects <- NULL
  with_labels(fit, origin$labels)
}

# For each of the fit's columns in Python, the variables that it is made from.
uses_of <- function(fit) {
  columns <- as.character(fit$covariates)
  uses <- stats::setNames(as.list(columns), columns)
  made <- Filter(length, fit$design$uses[intersect(columns, names(fit$design$uses))])
  replace(uses, names(made), made)
}

# Values by variable, as values by Python's column.
python_values <- function(fit, values) {
  uses <- uses_of(fit)
  variables <- unique(unlist(uses))
  for (name in setdiff(names(values), c(variables, names(fit$reference), "stress"))) {
    has <- if (length(variables)) paste("it has", toString(variables)) else "it has none"
    refuse("the fit has no covariate ", name, ": ", has)
  }
  scheduled <- names(Filter(is_scheduled, values))
  for (name in scheduled) require_own_column(uses, name)
  inputs <- setdiff(names(fit$design$first$inputs), scheduled)
  made <- names(values) %in% intersect(variables, inputs)
  columns <- c(values[!made], if (any(made)) remade_columns(fit, values[made], uses))
  Map(function(column, name) {
    if (is.factor(column) || is.character(fit$reference[[name]])) as.character(column) else column
  }, columns, names(columns))
}

# Recomputes the columns that depend on these variables.
remade_columns <- function(fit, values, uses) {
  changed <- Filter(function(own) any(own %in% names(values)), uses)
  values <- utils::modifyList(as.list(fit[["at"]]), values)
  for (column in names(changed)) {
    lacking <- setdiff(changed[[column]], names(values))
    if (length(lacking)) refuse(column, " also needs a value of ", toString(lacking))
  }
  columns_at(fit$design, values[unique(unlist(changed))], names(changed))
}

# The wanted columns at new values. The data's first row is put before them: it gives the other
# variables their values, and shows whether a term depends on the rest of the data.
columns_at <- function(design, values, wanted) {
  size <- max(vapply(values, NROW, 0))
  inputs <- lapply(design$first$inputs, at_rows, rep(1, size + 1))
  inputs[names(values)] <- Map(after_first, inputs[names(values)], values, names(values))
  frame <- list()
  if (length(variables_of(design$terms))) {
    levels <- design$levels[names(design$levels) %in% names(attr(design$terms, "dataClasses"))]
    frame <- as.list(model_frame(design$terms, scope_of(inputs, environment(design$terms)), levels))
  }
  frame[design$stress] <- inputs[design$stress]
  for (name in names(frame)[vapply(frame, NROW, 0) != size + 1]) {
    refuse(name, " does not take new values: in the formula, name the columns of data without $")
  }
  columns <- design_columns(design, frame, inputs)$columns[wanted]
  Map(after_same_first, columns, design$first$columns[wanted], wanted)
}

after_first <- function(column, value, name) {
  size <- NROW(column) - 1
  if (!NROW(value) %in% c(1, size) || !NROW(value)) {
    refuse(name, " has ", NROW(value), " values: give one, or one for every component")
  }
  value <- at_rows(value, rep_len(seq_len(NROW(value)), size))
  if (is.factor(column) || is.character(column)) {
    texts <- c(as.character(column[1]), as.character(value))
    return(factor(texts, union(levels(column), texts), ordered = is.ordered(column)))
  }
  if (stats::.MFclass(value) != stats::.MFclass(column)) {
    refuse(name, " must be ", stats::.MFclass(column), ", as in the data, not ", class(value)[1])
  }
  if (is.matrix(column)) rbind(column[1, ], value) else c(column[1], value)
}

after_same_first <- function(column, first, name) {
  if (!isTRUE(all.equal(as.vector(column[1]), as.vector(first)))) {
    refuse(
      name, " depends on the other rows of the data, so it has no value at new ones: make it a ",
      "column of the data, or use scale() or poly()"
    )
  }
  column[-1]
}

# Python's `columns` for the `rows` of `newdata` that have no NA.
new_conditions <- function(fit, newdata) {
  if (is.list(newdata) && !is.data.frame(newdata)) {
    newdata <- evaluating("newdata", data.frame(newdata, check.names = FALSE))
  }
  if (!is.data.frame(newdata) || !nrow(newdata)) {
    refuse("newdata must be a data frame, with a row for each set of conditions")
  }
  values <- covariates_among(fit, newdata)
  held <- Filter(Negate(is_schedule), fit[["at"]][setdiff(names(fit[["at"]]), names(values))])
  if (any(vapply(held, NROW, 0) > 1)) {
    refuse("a curve is for one component, but sosc_at() was given a value for each of several")
  }
  rows <- which(!rowSums(is.na(values)))
  if (!length(rows)) refuse("every row of newdata has an NA")
  columns <- python_values(fit, lapply(values, at_rows, rows))
  list(columns = as_dict(lapply(columns, as.array)), rows = rows, size = nrow(newdata))
}

covariates_among <- function(fit, newdata) {
  variables <- unique(unlist(uses_of(fit)))
  relative <- if (!length(intersect(c("stress", "log(stress)"), names(fit$reference)))) "stress"
  lacking <- setdiff(variables, c(names(newdata), names(fit[["at"]]), relative))
  if (length(lacking)) {
    refuse("newdata lacks ", toString(lacking), ": add it, or set it first with sosc_at()")
  }
  values <- newdata[intersect(variables, names(newdata))]
  if (any(relative %in% names(values)) && length(variables) > 1) {
    refuse(
      "newdata has a column stress, which is no covariate of this fit: drop it, or for a multiple ",
      "of the data's load use sosc_at(fit, stress = )"
    )
  }
  if (!length(values)) refuse("newdata has no covariate of this fit")
  values
}
