# The left side of a formula with a row a component.

# The columns `time`, `failed`, `after` and `entry`, as Python takes them. `watch` has the last two
# where they were given as arguments.
lives_of <- function(response, end, watch) {
  if (!is.null(end)) {
    refuse("end goes with a row a system: give each survivor a row, with its time and failed = 0")
  }
  if (!inherits(response, "Surv")) {
    return(c(list(time = response), watch))
  }
  type <- attr(response, "type")
  column <- function(name) unname(unclass(response)[, name])
  status <- column("status")
  lives <- switch(type,
    right = list(time = column("time"), failed = status),
    counting = list(time = column("stop"), failed = status, entry = column("start")),
    left = interval_lives(column("time"), NA, 2 - status),
    interval = interval_lives(column("time1"), column("time2"), status),
    refuse(
      "Surv() must have failed as 0 and 1 or a logical, but its type is ", dQuote(type, FALSE),
      ", which is for several kinds of event"
    )
  )
  refuse_given(watch[names(watch) %in% names(lives)], "this Surv() gives %s already: leave it out")
  c(lives, watch[!names(watch) %in% names(lives)])
}

# The status is 0 for a suspension, 1 for an exact time, 2 for before it and 3 for an interval.
interval_lives <- function(first, second, status) {
  list(
    time = ifelse(status == 3, second, first), failed = pmin(status, 1),
    after = ifelse(status == 2, 0, first)
  )
}

# Surv() turns a row that runs backwards into NA.
invalid_causes <- c(
  interval = "its interval runs backwards",
  counting = paste(
    "stop is not after start. If the two times bound a failure, write Surv(lower, upper,",
    "type = \"interval2\"). For a failure before the entry, give entry = start"
  )
)

refuse_invalid <- function(lives, type, rows) {
  if (!type %in% names(invalid_causes)) {
    return()
  }
  start <- if (type == "counting") lives$entry else lives$after
  bad <- which(is.na(lives$time + lives$failed + start))
  if (length(bad)) {
    refuse(
      "Surv() at row ", row_at(bad[1], rows), " is NA: a value is missing, or ",
      invalid_causes[[type]]
    )
  }
}
