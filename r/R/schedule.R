# Conditions that change in steps with a system's time.

sosc_schedule <- function(times, values, period = NULL) {
  python("sosc.Schedule", times, values, period)
}

print.sosc_schedule <- function(x, digits = 4, ...) {
  note_dots(...)
  print_result(x, x$title, as.data.frame(x), digits = digits, most = 12)
}

as.data.frame.sosc_schedule <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  data.frame(time = x$times, value = x$values, row.names = row.names)
}

predict.sosc_schedule <- function(object, times, ...) {
  refuse_dots(...)
  shaped_like(python("sosc.Schedule.at", object, as_points(times)), times)
}

is_schedule <- function(x) inherits(x, "sosc_schedule")

# One schedule, or a list with one for each row.
is_scheduled <- function(x) is_schedule(x) || (is.list(x) && any(vapply(x, is_schedule, NA)))

schedules_among <- function(variables, scope, size) {
  look_up <- function(name) scope$data[[name]] %||% get0(name, scope$enclosure)
  schedules <- Filter(is_scheduled, sapply(variables, look_up, simplify = FALSE))
  for (name in names(Filter(Negate(is_schedule), schedules))) {
    schedules[[name]] <- for_each_row(schedules[[name]], size, name)
  }
  schedules
}

# A model frame takes only numbers, so each schedule's first value stands in for it there.
with_first_values <- function(scope, schedules, size) {
  first <- function(x) if (is_schedule(x)) x$values[1] else as.double(x)
  for (name in names(schedules)) {
    column <- schedules[[name]]
    scope$data <- as.list(scope$data)
    values <- if (is_schedule(column)) first(column) else vapply(column, first, 0)
    scope$data[[name]] <- rep_len(values, size)
  }
  scope
}

with_schedules <- function(design, schedules, rows) {
  for (name in names(schedules)) {
    require_own_column(design$recipe$uses, name)
    column <- schedules[[name]]
    design$columns[[name]] <- if (is_schedule(column)) column else at_rows(column, rows)
  }
  design
}

require_own_column <- function(uses, name) {
  for (column in setdiff(names(Filter(function(own) name %in% own, uses)), name)) {
    refuse(
      "the term ", column, " cannot follow the schedule of ", name, ", since R computes it: make ",
      "the sample with sosc_sample(), and give terms such as covariates = \"log(", name, ")*lot\""
    )
  }
}
