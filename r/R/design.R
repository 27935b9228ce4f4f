# From the terms of a formula to Python's covariates.
#
# Python takes four kinds of term directly: a number, its log, its Arrhenius term and a factor. For
# those it also reports the effect on life, and warns of values outside the data. Any other term is
# sent as the columns of R's model matrix.

arrhenius <- function(celsius, scale = NULL) {
  if (!is.numeric(celsius)) refuse("celsius must be numbers, but has the class ", class(celsius)[1])
  given <- substitute(celsius)
  scale <- scale %||% if (is.name(given)) scale_named(as.character(given)) else "C"
  if (!is_string(scale) || !scale %in% c("C", "K", "F")) {
    refuse("scale must be \"C\", \"K\" or \"F\"")
  }
  kelvin <- switch(scale, C = celsius + 273.15, K = celsius, F = (celsius + 459.67) * 5 / 9)
  if (any(kelvin <= 0, na.rm = TRUE)) caution("A temperature of -273.15 or less gives NaN.")
  1 / (8.617333262e-5 * replace(kelvin, which(kelvin <= 0), NaN))
}

# Python knows the names. Most variables cannot name another scale, and need not start it.
scale_named <- function(name) {
  may_name <- grepl("[fk][^[:alpha:]]*$|kelvin|fahrenheit|deg|[^ -~]", name, ignore.case = TRUE)
  named <- if (may_name) python("operations.scale_named", name) else ""
  if (nzchar(named)) named else "C"
}

# The model frame of all rows, with the stress as a column of its own.
covariate_frame <- function(terms, scope, size, stress) {
  frame <- structure(list(), terms = terms)
  if (length(variables_of(terms))) frame <- model_frame(terms, scope)
  if (!is.null(stress)) {
    frame <- unclass(frame)
    frame[[stress]] <- value_in(scope, as.name(stress))
  }
  for (name in names(frame)[vapply(frame, NROW, 0) != size]) {
    refuse(name, " has ", NROW(frame[[name]]), " values for ", size, " times")
  }
  frame
}

model_frame <- function(terms, scope, levels = NULL) {
  enclosure <- environment(terms)
  environment(terms) <- scope$enclosure
  frame <- evaluating(
    "the formula's terms",
    stats::model.frame(terms, scope$data, na.action = stats::na.pass, xlev = levels)
  )
  environment(attr(frame, "terms")) <- enclosure
  frame
}

# Python's `columns`, and the `recipe` that makes them from new values.
design_of <- function(frame, scope, rows, stress) {
  if (!length(frame)) {
    return(NULL)
  }
  if ("system" %in% names(frame)) refuse("system cannot be a covariate: write cluster(system)")
  terms <- attr(frame, "terms")
  size <- NROW(frame[[1]])
  look_up <- function(name) tryCatch(value_in(scope, as.name(name)), sosc_error = function(e) NULL)
  inputs <- sapply(union(all.vars(terms), stress), look_up, simplify = FALSE)
  inputs <- Filter(function(x) is.atomic(x) && NROW(x) == size, inputs)
  inputs <- lapply(inputs, at_rows, rows)
  frame <- lapply(frame, function(column) seen_levels(at_rows(column, rows)))
  recipe <- list(
    terms = terms, stress = stress, forms = term_forms(terms, frame, inputs, scope),
    levels = lapply(Filter(is.factor, frame), levels),
    contrasts = Filter(length, lapply(frame, attr, "contrasts"))
  )
  if (anyNA(recipe$forms)) {
    python("samples.require_few_columns", as_dict(column_counts(terms, frame)), NROW(frame[[1]]))
  }
  made <- design_columns(recipe, frame, inputs)
  recipe$uses <- lapply(made$uses, intersect, names(inputs))
  recipe[c("python_terms", "labels", "contrasts")] <- made[c("terms", "labels", "contrasts")]
  recipe$first <- lapply(list(inputs = inputs, columns = made$columns), lapply, at_rows, 1)
  columns <- made$columns
  if (anyNA(recipe$forms)) columns <- with_reference(columns, recipe, frame, inputs)
  list(columns = columns, recipe = recipe)
}

# Sets the reference of each column. Column means will not do: the mean of x * y is not the product
# of the means, so no component has them all. Each variable takes a typical value instead, and the
# columns are computed from those. If that fails, the columns keep their means.
with_reference <- function(columns, recipe, frame, inputs) {
  variables <- variables_of(recipe$terms)
  usual <- function(column, name) {
    own <- which(vapply(variables, function(variable) name %in% all.vars(variable), NA))
    discrete <- Filter(function(x) is.factor(x) || is.logical(x), c(frame[own], list(column)))
    if (length(discrete) || !is.numeric(column)) {
      return(at_rows(column, order(c(discrete, list(column))[[1]])[1]))
    }
    if (is.matrix(column)) {
      return(t(colMeans(column)))
    }
    applied <- vapply(variables[own], deparse1, "")
    if (paste0("log(", name, ")") %in% applied) exp(mean(log(column))) else mean(column)
  }
  values <- Map(usual, inputs, names(inputs))
  numbers <- names(Filter(function(column) is.numeric(column), columns))
  point <- tryCatch(columns_at(recipe, values, numbers), sosc_error = function(error) NULL)
  for (name in names(point)) attr(columns[[name]], "usual") <- as.vector(point[[name]])
  columns
}

seen_levels <- function(column) {
  unseen <- is.factor(column) && !all(tabulate(column, nlevels(column)))
  if (unseen && !is.null(attr(column, "contrasts"))) {
    refuse("a factor with contrasts of its own has a level with no row: use droplevels() first")
  }
  if (is.character(column)) factor(column) else if (unseen) droplevels(column) else column
}

# For each term: "" if Python takes it as it is, the function that Python applies, or NA.
term_forms <- function(terms, frame, inputs, scope) {
  form_of <- function(place) {
    if (length(place) > 1) {
      return(NA_character_)
    }
    column <- frame[[place]]
    if (is_plain_column(column) || is_plain_factor(column)) {
      return(python_function(variables_of(terms)[[place]], inputs, scope))
    }
    NA_character_
  }
  vapply(term_places(terms), form_of, "")
}

# For each term, the places of its variables in the model frame.
term_places <- function(terms) {
  lapply(seq_along(attr(terms, "order")), function(term) which(attr(terms, "factors")[, term] > 0))
}

# For each term, how many columns model.matrix() would make. A code of 2 means no contrasts.
column_counts <- function(terms, frame) {
  width <- function(column, code) {
    if (!is.factor(column) && !is.logical(column)) {
      return(NCOL(column))
    }
    contrasts <- attr(column, "contrasts")
    levels <- max(nlevels(column), 2)
    if (code == 2) levels else if (is.matrix(contrasts)) ncol(contrasts) else levels - 1
  }
  codes <- attr(terms, "factors")
  count <- function(term, places) prod(mapply(width, frame[places], codes[places, term]))
  Map(count, attr(terms, "term.labels"), term_places(terms))
}

is_plain_column <- function(x) (is.numeric(x) || is.logical(x)) && is.null(dim(x))

is_plain_factor <- function(x) {
  is.factor(x) && !is.ordered(x) && is.null(attr(x, "contrasts")) &&
    identical(getOption("contrasts")[[1]], "contr.treatment")
}

written_scale <- function(term) if (length(term) == 3 && is_string(term[[3]])) term[[3]]

python_function <- function(term, inputs, scope) {
  name <- function_of(term)
  ours <- switch(name, log = log, arrhenius = arrhenius)
  scale <- if (name == "arrhenius") written_scale(term)
  if (is.null(ours) || length(term) != 2 + length(scale) || !is.name(term[[2]])) {
    return("")
  }
  same <- identical(eval(term[[1]], scope$enclosure), ours)
  if (same && is.numeric(inputs[[as.character(term[[2]])]])) trimws(paste(name, scale)) else ""
}

# Python's `columns` and `terms`, the variables that each column `uses`, and R's `labels` of the
# terms.
design_columns <- function(recipe, frame, inputs) {
  terms <- recipe$terms
  places <- term_places(terms)
  table <- if (anyNA(recipe$forms)) model_matrix(recipe, frame)
  columns_of <- function(term, form) {
    if (is.na(form)) {
      own <- which(attr(table, "assign") == term)
      return(stats::setNames(lapply(own, function(j) unname(table[, j])), colnames(table)[own]))
    }
    place <- places[[term]]
    if (form == "") frame[place] else inputs[all.vars(variables_of(terms)[[place]])]
  }
  parts <- Map(columns_of, seq_along(places), recipe$forms)
  term <- rep(seq_along(parts), lengths(parts))
  columns <- c(unlist(parts, recursive = FALSE), frame[recipe$stress])
  uses <- lapply(places, function(own) unlist(lapply(variables_of(terms)[own], all.vars)))
  uses <- stats::setNames(c(uses[term], recipe$stress), names(columns))
  texts <- as.character(names(columns)[seq_along(term)])
  forms <- recipe$forms[term]
  applied <- !is.na(forms) & nzchar(forms)
  scales <- sub(" ", ", ", sub("^[a-z]+", "", forms))
  texts[applied] <- paste0(sub(" .*", "", forms), "(", texts, scales, ")")[applied]
  if (anyDuplicated(texts)) {
    refuse("two terms have a column ", texts[anyDuplicated(texts)], ": rename a variable")
  }
  once <- !duplicated(names(columns))
  list(
    columns = columns[once], uses = uses[once], terms = texts, contrasts = attr(table, "contrasts"),
    labels = attr(terms, "term.labels")[term]
  )
}

model_matrix <- function(recipe, frame) {
  own <- frame[seq_along(variables_of(recipe$terms))]
  own <- structure(
    own,
    class = "data.frame", row.names = c(NA, -NROW(own[[1]])), terms = recipe$terms
  )
  contrasts <- if (length(recipe$contrasts)) recipe$contrasts
  evaluating("the formula's terms", stats::model.matrix(recipe$terms, own, contrasts))
}

# Named columns, as Python's `covariates`. Text and logicals are factors, as in R's models.
covariate_columns <- function(columns) {
  if (is.matrix(columns) && !is.null(colnames(columns))) columns <- as.data.frame(columns)
  if (is.null(columns) || (is.list(columns) && !length(columns))) {
    return(NULL)
  }
  require_named(columns, "covariates must be a data frame or a named list, with a value a row")
  refuse_missing(columns, NULL, ": fill it in or drop the row")
  as_dict(lapply(columns, covariate_column))
}

covariate_column <- function(column) {
  if (is.character(column) || is.logical(column)) column <- factor(column)
  if (!is.null(attr(column, "usual"))) {
    return(request("samples.centred", as.double(column), attr(column, "usual")))
  }
  if (!is.factor(column)) {
    return(column)
  }
  request("samples.factor", as.integer(column), as.array(paste(levels(column))))
}
