# The few checks that Python cannot make, and what the public functions share.

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

refuse <- function(..., class = "sosc_data_error") {
  stop(errorCondition(paste0(...), class = c(class, "sosc_error")))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "sosc_warning"))
}

# A method must accept `...`, but a misspelt argument must not vanish into it.
refuse_dots <- function(...) {
  if (...length()) {
    given <- names(substitute(list(...)))[-1] %||% character(...length())
    refuse("unused argument: ", toString(ifelse(nzchar(given), given, "one without a name")))
  }
}

# What R's own functions pass to any method, and what is true of every result.
harmless <- list(
  stringsAsFactors = FALSE, REML = FALSE, exact = TRUE, conf.int = TRUE, useSource = TRUE,
  complete = NULL, env = NULL, use.fallback = NULL, check.names = NULL, fix.empty.names = NULL
)

# For methods that earlier releases let take any argument, so that no program stops.
note_dots <- function(...) {
  given <- ...names() %||% character(...length())
  is_harmless <- function(place) {
    usual <- harmless[[given[place]]]
    is.null(usual) || identical(usual, ...elt(place))
  }
  is_used <- given %in% names(harmless)
  is_used[is_used] <- vapply(which(is_used), is_harmless, NA)
  unused <- given[!is_used]
  if (length(unused)) {
    shown <- ifelse(is.na(unused) | !nzchar(unused), "one without a name", unused)
    caution("This argument was not used: ", toString(shown), ".")
  }
}

require_result <- function(x, maker, name = deparse1(substitute(x))) {
  if (!inherits(x, maker)) {
    makers <- paste0(maker, "()", collapse = " or ")
    refuse(name, " must come from ", makers, ", but has the class ", class(x)[1])
  }
}

require_named <- function(values, message) {
  if (!is.list(values) || is.null(names(values)) || !all(nzchar(names(values)))) refuse(message)
  repeated <- anyDuplicated(names(values))
  if (repeated) refuse(names(values)[repeated], " is given twice")
}

as_flag <- function(x, name = deparse1(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) refuse(name, " must be TRUE or FALSE")
  x
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

# Like match.arg(), with an error that names the argument.
as_choice <- function(x, choices, name = deparse1(substitute(x))) {
  place <- if (identical(x, choices)) 1 else if (length(x) == 1) pmatch(x, choices) else NA
  if (is.na(place)) refuse(name, " must be one of ", toString(dQuote(choices, FALSE)))
  choices[place]
}

wants_interval <- function(interval, side, caller = parent.frame()) {
  is_wanted <- as_choice(interval, c("none", "confidence")) == "confidence"
  if (!is_wanted && !identical(side, "both")) refuse("side goes with interval = \"confidence\"")
  if (!is_wanted) {
    note_idle(c("level", "method", "draws", "seed"), "without interval = \"confidence\"", caller)
  }
  is_wanted
}

# Warns of those among a method's arguments that were given, but can have no effect.
note_idle <- function(names, when, caller = parent.frame()) {
  is_given <- function(name) !eval(call("missing", as.name(name)), caller) && length(caller[[name]])
  given <- Filter(is_given, intersect(names, ls(caller)))
  if (length(given)) caution("This argument is not used ", when, ": ", toString(given), ".")
}

# Python's `rng`. Without a seed it comes from R's stream, which set.seed() fixes.
as_rng <- function(seed, needed = TRUE) {
  if (is.null(seed)) {
    return(if (needed) sample.int(.Machine$integer.max, 4, replace = TRUE) else 0L)
  }
  if (!is.numeric(seed) || !isTRUE(seed >= 0 & seed < 2^53 & seed == round(seed))) {
    refuse("seed must be NULL or one whole number, from 0")
  }
  as.vector(seed)
}

# The points at which a curve is evaluated. An NA is sent as 0, and the caller blanks its answer.
as_points <- function(x, name = deparse1(substitute(x))) {
  if (inherits(x, "difftime")) {
    return(replace(x, is.na(x), 0))
  }
  if (!is.numeric(x) && !(is.atomic(x) && length(x) && all(is.na(x)))) {
    refuse(name, " must be numbers, but has the class ", class(x)[1])
  }
  replace(as.double(x), is.na(x), 0)
}

shaped_like <- function(values, points) {
  values[is.na(points)] <- NA
  kept <- intersect(c("dim", "dimnames", "names"), names(attributes(points)))
  attributes(values) <- attributes(points)[kept]
  values
}

# The first column holds the points. `limits` is (lower, upper) or NULL.
curve_table <- function(points, ..., limits = NULL) {
  columns <- c(Filter(Negate(is.null), list(...)), lower = limits[1], upper = limits[2])
  blank <- function(column) replace(column, is.na(points[[1]]), NA)
  data.frame(lapply(points, as.double), lapply(columns, blank))
}

# A plain value carries its result's caveats as an attribute.
with_notes <- function(value, notes) {
  if (length(notes)) attr(value, "notes") <- notes
  value
}

# A data frame that is made from a result holds its notes.
noted_frame <- function(.result, ...) with_notes(data.frame(...), .result$notes)

name_of <- function(expression) deparse(expression, width.cutoff = 80, nlines = 1)

# Calibrated intervals have a fixed seed unless they are given one, whatever set.seed() says.
given_rng <- function(seed) if (!is.null(seed)) as_rng(seed)
