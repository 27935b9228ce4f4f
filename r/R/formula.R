# Whatever stands for a sample, as something that Python can take.

usual_formula <- "Surv(time, failed) ~ cluster(system)"

# A list of `sample`, which is a result or a request for one, and the systems' `labels`.
as_input <- function(x, data = NULL, n = NULL, end = NULL) {
  if (inherits(x, "formula")) {
    return(formula_input(x, data, n, end))
  }
  if (!is.null(data)) refuse("data goes with a formula, such as ", usual_formula)
  if (!length(x)) refuse("x is empty: give a sample, times with a row a system, or a formula")
  if (inherits(x, "Surv")) {
    return(response_input(x, 1L, n, end))
  }
  if (inherits(x, "sosc_result")) {
    require_result(x, "sosc_sample")
    if (!is.null(n) || !is.null(end)) refuse("x is a sample, which has its n and end already")
    return(list(sample = x, labels = x$labels))
  }
  labels <- row_labels(x)
  n <- by_label(n, labels)
  list(sample = request("sosc.Sample", x, n, end = by_label(end, labels)), labels = labels)
}

row_labels <- function(x) {
  if (is.data.frame(x)) {
    if (.row_names_info(x) > 0) rownames(x)
  } else if (is.list(x)) {
    names(x)
  } else if (is.matrix(x)) {
    rownames(x)
  }
}

# A value for each system goes by name, where both have names.
by_label <- function(values, labels, name = deparse1(substitute(values))) {
  if (length(values) < 2 || is.null(names(values)) || is.null(labels)) {
    return(values)
  }
  places <- match(as.character(labels), names(values))
  if (anyNA(places)) refuse(name, " has names, but none for system ", labels[is.na(places)][1])
  if (anyDuplicated(places) || length(values) > length(places)) {
    refuse(name, " must name each system once, and no other")
  }
  values[places]
}

formula_input <- function(formula, data, n, end) {
  if (length(formula) != 3) refuse("the formula needs times on its left, as in ", usual_formula)
  value_of <- evaluator(data, environment(formula))
  system <- cluster_term(formula[[3]])
  response <- value_of(formula[[2]])
  if (is.matrix(response) && !inherits(response, "Surv")) {
    if (!is.null(system)) refuse("a matrix of times has a row a system already: write ~ 1")
    return(as_input(response, n = n, end = end))
  }
  response_input(response, if (is.null(system)) 1L else value_of(system), n, end)
}

# Not model.frame(), which would drop the rows with an NA.
evaluator <- function(data, enclosure) {
  if (is.matrix(data)) data <- as.data.frame(data)
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    refuse("data must be a data frame, but has the class ", class(data)[1])
  }
  scope <- new.env(parent = if (is.environment(data)) data else enclosure)
  if (!exists("Surv", scope, mode = "function")) {
    delayedAssign("Surv", survival::Surv, assign.env = scope)
  }
  function(term) {
    tryCatch(eval(term, if (is.list(data)) data else scope, scope), error = function(error) {
      refuse("cannot evaluate ", name_of(term), ": ", conditionMessage(error))
    })
  }
}

# What stands inside cluster(), or NULL for `~ 1`.
cluster_term <- function(term) {
  if (identical(term, 1)) {
    return(NULL)
  }
  if (!is.call(term) || length(term) != 2 ||
    !deparse1(term[[1]]) %in% c("cluster", "survival::cluster")) {
    refuse(
      "the right side of the formula is ", name_of(term), ", but the model has no covariates: ",
      "write cluster(system), or 1 for a single system"
    )
  }
  term[[2]]
}

response_input <- function(response, system, n, end) {
  if (!is.null(end)) {
    refuse("end goes with a row a system: give each survivor a row, with its time and failed = 0")
  }
  if (!inherits(response, "Surv")) {
    return(components_input(system, response, NULL, n))
  }
  if (attr(response, "type") != "right") {
    refuse(
      "Surv() must describe right censoring, with failed as 0 and 1 or a logical, but its type is ",
      dQuote(attr(response, "type"), FALSE)
    )
  }
  columns <- unclass(response)
  components_input(system, columns[, "time"], columns[, "status"], n)
}

components_input <- function(system, time, failed, n) {
  if (!typeof(system) %in% c("logical", "integer", "double", "character")) {
    refuse("system must be a vector, with a label a row")
  }
  if (is.factor(failed)) failed <- factor_status(failed)
  systems <- numbered(system)
  sample <- request(
    "operations.components", systems$codes, function(code) as.character(systems$labels[code]),
    time = time, failed = failed, n = by_label(n, systems$labels)
  )
  list(sample = sample, labels = systems$labels)
}

# The distinct labels in order, and each row's place among them. Sorting is faster than match().
numbered <- function(system) {
  if (is.character(system)) system <- enc2utf8(system)
  rows <- order(system, method = "radix", na.last = NA)
  sorted <- unclass(system)[rows]
  first <- c(TRUE, sorted[-1] != sorted[-length(sorted)])[seq_along(rows)]
  codes <- replace(rep(NA_integer_, length(system)), rows, cumsum(first))
  list(codes = codes, labels = unname(system[rows[first]]))
}

# By its labels, never by its codes.
factor_status <- function(failed) {
  status <- c("0" = 0, "1" = 1, "FALSE" = 0, "TRUE" = 1)[levels(failed)]
  if (anyNA(status)) {
    refuse(
      "failed is a factor with the levels ", toString(levels(failed), 60),
      ": say which is a failure, as in failed == ", dQuote(levels(failed)[1], FALSE)
    )
  }
  unname(status)[failed]
}

# For functions whose second argument is not `data`, as it is in most of R.
refuse_misplaced_data <- function(x, second) {
  if (inherits(x, "formula") && is.data.frame(second)) refuse("give the data frame as data =")
}
