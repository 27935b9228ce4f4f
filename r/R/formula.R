# A formula and its data, as a sample.

usual_formula <- "Surv(time, failed) ~ cluster(system)"

formula_input <- function(formula, data, n, end, options) {
  if (length(formula) != 3) refuse("the formula needs times on its left, as in ", usual_formula)
  if (!is.null(options$columns)) refuse("with a formula, write the covariates as its terms")
  scope <- scope_of(data, environment(formula))
  side <- right_side(formula, scope$data, options)
  left <- if (is.null(options$by)) formula[[2]] else with_plain_status(formula[[2]], scope)
  response <- evaluating(name_of(formula[[2]]), eval(left, scope$data, scope$enclosure))
  by_system <- is.matrix(response) && !inherits(response, "Surv")
  if (by_system) refuse_row_labels(side, options)
  size <- NROW(response)
  watch <- lapply(options$watch, value_in, scope = scope)
  watch <- Map(for_each_row, watch, size, names(watch))
  columns <- if (by_system) watch else lives_of(response, end, watch)
  columns$id <- for_each_row(value_in(scope, options$id), size, "id")
  columns$system <- for_each_row(value_in(scope, side$system), size, "system")
  keys <- by_columns(scope, options$by, size)
  columns$by <- one_label_a_row(keys)
  schedules <- schedules_among(c(all.vars(side$terms), options$stress), scope, size)
  scope <- with_first_values(scope, schedules, size)
  frame <- covariate_frame(side$terms, scope, size, options$stress)
  weights <- for_each_row(value_in(scope, options$weights), size, "weights")
  kept <- kept_rows(columns, frame, size, value_in(scope, options$subset), options$na.action)
  if (!is.null(weights)) kept$rows <- repeated_rows(kept$rows %||% seq_len(size), weights, columns)
  notes <- as.character(unused_count_note(formula, scope$data, by_system, weights))
  details <- noted_rows(kept, c(notes, text_notes(frame)), columns$by)
  groups <- if (length(keys)) groups_of(columns, frame, kept$rows, keys, attr(response, "type"))
  if (length(keys)) details["rows"] <- kept["rows"] <- list(groups$rows)
  refuse_missing(lapply(frame, at_rows, kept$rows), kept$rows, fill_or_omit)
  design <- with_schedules(design_of(frame, scope, kept$rows, options$stress), schedules, kept$rows)
  details <- c(details, list(covariates = design$columns))
  details <- c(details, options$shared)
  columns$mode <- for_each_row(label_text(value_in(scope, options$modes)), size, "modes")
  used <- list(rows = kept$rows, system = columns$system, weights = weights)
  columns <- lapply(columns, at_rows, kept$rows)
  if (!is.null(weights)) columns <- with_copies_apart(columns, kept$rows)
  if (!by_system) used$columns <- c(columns, list(covariates = design$columns))
  input <- if (by_system) {
    own <- function(values) if (length(values) == size) at_rows(values, kept$rows) else values
    systems_input(at_rows(response, kept$rows), own(n), own(end), c(columns, details))
  } else {
    rows_input(columns, n, details, attr(response, "type"), groups, size)
  }
  input$one_system <- !by_system & is.null(columns$system)
  origin <- list(design = design$recipe, formula = side$formula, na.action = kept$na.action)
  c(input, origin, list(used = used))
}

refuse_row_labels <- function(side, options) {
  if (!is.null(side$system %||% options$by %||% options$id %||% options$modes)) {
    refuse("a matrix of times has a row a system already, so it takes no cluster() or by, nor id")
  }
}

# One word among numbers makes read.csv() give text, which a formula takes as a factor.
text_notes <- function(frame) {
  note <- function(column, name) {
    values <- unique(column)
    words <- values[!is.na(values) & is.na(suppressWarnings(as.numeric(values)))]
    if (length(words) && 4 * length(words) <= length(values)) {
      paste0(
        name, " is text, since row ", match(words[1], column), " has ", dQuote(words[1], FALSE),
        " among its numbers. So each value is a level of a factor. If it is a number, use ",
        "as.numeric()."
      )
    }
  }
  texts <- Filter(is.character, frame)
  unlist(Map(note, texts, names(texts)), use.names = FALSE)
}

# as.data.frame() of a sample has a column named count, which a formula would ignore.
unused_count_note <- function(formula, data, by_system, weights) {
  is_counted <- by_system || !is.null(weights)
  counts <- if (!is_counted && !"count" %in% all.vars(formula)) data[["count"]]
  if (is.numeric(counts) && any(counts > 1, na.rm = TRUE)) {
    paste(
      "Each row was taken for one component, and the column count was not used. If it counts",
      "components, give weights = count, or read the data with sosc_read(data)."
    )
  }
}

rows_input <- function(columns, n, details, type, groups, size) {
  if (!is.null(type)) refuse_invalid(columns, type, details$rows)
  if (identical(type, "counting")) {
    is_told <- !is.null(columns$id)
    columns <- with_episodes(columns)
    if (!is_told && !is.null(columns$id)) details$notes <- as.array(c(details$notes, episodes_note))
  } else if (!is.null(columns$id)) {
    refuse("id goes with Surv(start, stop, status), which has several rows to a component")
  }
  details <- c(columns[setdiff(names(columns), c("system", "by"))], details)
  if (is.null(columns$by)) {
    return(components_input(columns$system %||% 1L, n, details))
  }
  groups_input(columns$system %||% rep(1L, length(columns$by)), n, details, groups, size)
}

# The rows and the notes. With groups, a note on dropped rows goes only to the groups that lost
# some.
noted_rows <- function(kept, notes, by) {
  if (is.null(by)) {
    return(list(rows = kept$rows, notes = as.array(c(kept$notes, notes))))
  }
  lost <- if (length(kept$notes)) by[-kept$rows]
  list(rows = kept$rows, notes = as.array(notes), row_notes = kept$notes, cut_short = lost)
}

# Where a formula's names are looked up. Its own functions work without library().
scope_of <- function(data, enclosure) {
  if (is.matrix(data)) data <- as.data.frame(data)
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    refuse("data must be a data frame, but has the class ", class(data)[1])
  }
  functions <- new.env(parent = if (is.environment(data)) data else enclosure)
  if (!exists("Surv", functions, mode = "function")) {
    delayedAssign("Surv", survival::Surv, assign.env = functions)
  }
  if (!exists("arrhenius", functions, mode = "function")) functions$arrhenius <- arrhenius
  list(data = if (is.list(data)) data, enclosure = functions)
}

value_in <- function(scope, term) {
  evaluating(name_of(term), eval(term, scope$data, scope$enclosure))
}

evaluating <- function(what, code) {
  tryCatch(code, error = function(error) {
    refuse("cannot evaluate ", what, ": ", conditionMessage(error))
  })
}

for_each_row <- function(values, size, name) {
  if (!is.null(values) && !length(values) %in% c(1, size)) {
    refuse(name, " has ", length(values), " values for ", size, " times")
  }
  if (length(values) == 1) rep(values, size) else values
}

# Special terms of other packages, each with the advice that replaces it here.
foreign_terms <- c(
  offset = "give it as a term, whose coefficient is estimated",
  strata = "give it as a factor, or fit each stratum with sosc_fit_many(by = )",
  frailty = "write cluster(system), and give frailty = TRUE",
  tt = "split the rows where it changes, as Surv(start, stop, status) with id =",
  pspline = "use splines::ns(), which has no penalty",
  ridge = "give the terms without a penalty"
)

function_of <- function(term) {
  if (is.call(term)) sub("^(survival|stats|sosc|base)::", "", deparse1(term[[1]])) else ""
}

variables_of <- function(terms) as.list(attr(terms, "variables"))[-1]

# The `system` that stands inside cluster(), the `terms` of the rest, and the `formula` with its dot
# written out.
right_side <- function(formula, data, options) {
  if ("." %in% all.vars(formula[[3]])) formula <- without_dot(formula, data, options)
  terms <- evaluating("the formula", stats::terms(formula[-2]))
  variables <- variables_of(terms)
  called <- sub("^frailty[.].*", "frailty", vapply(variables, function_of, ""))
  for (name in intersect(called, names(foreign_terms))) {
    refuse("the formula cannot have ", name, "(): ", foreign_terms[[name]])
  }
  if (!attr(terms, "intercept")) {
    refuse("the baseline is the formula's intercept, which must stay: take out the 0 or - 1")
  }
  labels <- attr(terms, "term.labels")
  clusters <- variables[called == "cluster"]
  own <- if (length(labels)) colSums(attr(terms, "factors")[called == "cluster", , drop = FALSE])
  if (any(sum(own) > 1, attr(terms, "order")[own > 0] > 1, lengths(clusters) != 2)) {
    refuse("cluster() must be a term by itself, once, with one label a row: as in ", usual_formula)
  }
  if (sum(own) && !is.null(options$cluster)) refuse("give cluster() or cluster =, not both")
  rest <- labels[own == 0]
  list(
    formula = formula, system = if (sum(own)) clusters[[1]][[2]] else options$cluster,
    terms = stats::terms(stats::reformulate(c("1", rest), env = environment(formula)))
  )
}

# Writes out the dot as the columns that the call does not use otherwise.
without_dot <- function(formula, data, options) {
  written <- variables_of(stats::terms(formula[-2], allowDotAsName = TRUE))
  parts <- c(formula[[2]], written[vapply(written, function_of, "") == "cluster"])
  parts <- c(parts, options$watch, options$by, options$id, options$modes, options$cluster)
  parts <- c(parts, options$weights)
  used <- c(unlist(lapply(parts, all.vars)), options$stress)
  free <- setdiff(names(data), c(used, if (is.character(options$by)) options$by))
  if (!length(free)) refuse("the . in the formula stands for no column of data")
  columns <- Reduce(function(sum, name) call("+", sum, name), lapply(free, as.name))
  formula[[3]] <- do.call(substitute, list(formula[[3]], list(. = call("(", columns))))
  formula
}

# For functions whose second argument is not `data`, as it is in most of R.
refuse_misplaced_data <- function(x, second) {
  if (inherits(x, "formula") && is.data.frame(second)) refuse("give the data frame as data =")
}

names_formula <- function(...) "formula" %in% ...names()

as_written <- c("subset", "id", "modes", "cluster", "weights")

# Calls the caller again, with its `formula =` as its first argument.
recall_with_formula <- function() {
  caller <- sys.function(sys.parent())
  call <- match.call(function(...) NULL, sys.call(sys.parent()), envir = parent.frame(2))
  # These are evaluated in the data, so they must stay as written, and not become a wrapper's ..1.
  written <- as.list(eval(quote(substitute(list(..., by = by))), parent.frame()))
  in_data <- intersect(names(call), c("by", "entry", "after", as_written))
  call[in_data] <- written[in_data]
  first <- names(formals(caller))[1]
  if (first %in% names(call)) refuse("give ", first, " or formula, not both")
  names(call)[names(call) == "formula"] <- first
  call[[1]] <- caller
  eval(call, parent.frame(2))
}
