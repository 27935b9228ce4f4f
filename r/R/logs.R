# Logs of repaired systems.

sosc_runs <- function(system, start, stop, failed, n = NULL, component = NULL, age = NULL,
                      covariates = NULL, position = NULL, unit = NULL, mode = NULL) {
  systems <- numbered(system)
  details <- component_details(list(failed = failed, covariates = covariates, mode = mode))
  times <- list(start = date_text(start), stop = date_text(stop))
  labels <- list(component = label_text(component), position = label_text(position))
  others <- list(n = by_label(n, systems$labels), age = age, unit = unit)
  arguments <- c(list(systems$codes, label_reader(systems$labels)), times, labels, others, details)
  with_labels(evaluate(request_with("samples.runs", arguments)), systems$labels)
}

sosc_outages <- function(system, position, down, up, failed = NULL, n = NULL, start = 0, end = NULL,
                         restores = "new", systems = NULL, unit = NULL, mode = NULL) {
  if (is.factor(failed)) failed <- factor_status(failed)
  if (is.null(systems)) {
    labels <- sort(unique(label_text(system)), method = "radix")
    n <- by_label(n, labels)
    start <- by_label(start, labels)
    end <- by_label(end, labels)
  }
  python(
    "sosc.Sample.from_outages", label_text(system), label_text(position), date_text(down),
    date_text(up), failed = failed, n = n, start = date_text(start), end = date_text(end),
    restores = label_text(restores), systems = system_table(systems), unit = unit,
    mode = label_text(mode)
  )
}

label_text <- function(labels) if (is.factor(labels)) as.character(labels) else labels

system_table <- function(systems) {
  if (!is.data.frame(systems)) {
    return(if (!is.null(systems)) as.array(label_text(systems)))
  }
  columns <- lapply(systems, date_text)
  is_label <- seq_along(columns) == match("system", names(columns), 1L)
  is_own <- is_label | names(columns) %in% c("start", "end", "n")
  own <- lapply(columns[is_own], function(column) as.array(label_text(column)))
  columns <- c(own, lapply(columns[!is_own], covariate_column))
  request_with("operations.keyed", c(list(as.array(names(columns))), unname(columns)))
}

# Rows of Surv(start, stop, status) are a log if `id` says whose they are, or if one starts where
# another of its system stops. Otherwise they are late entries.
with_episodes <- function(columns) {
  if (is.null(columns$id) && !is.null(columns$system) && has_episodes(columns)) {
    columns$id <- seq_along(columns$time)
  }
  if (!is.null(columns$id)) columns$id <- numbered(columns$id)$codes
  columns
}

has_episodes <- function(lives) {
  times <- unique(c(lives$entry, lives$time))
  key <- function(time) system_keys(lives) * length(times) + match(time, times)
  any(key(lives$entry) %in% key(lives$time))
}

episodes_note <- paste(
  "Some rows start where another of their system stops, so all were taken as the runs of a log,",
  "each as old as its time says. Give id = to confirm that. If they are late entries, write",
  "Surv(stop, failed) and give entry = start."
)

plot.sosc_sample <- function(x, systems = NULL, ..., schedule = NULL) {
  draw(sample_picture(x, systems, schedule), ...)
  invisible(x)
}

sample_picture <- function(sample, systems = NULL, schedule = NULL) {
  labels <- if (!is.null(sample$labels)) as.array(as.character(sample$labels))
  if (is.null(schedule)) {
    return(python("pictures.timeline", sample, label_text(systems), labels))
  }
  refuse_given(list(systems = systems), "the plot of a schedule takes no %s")
  python("pictures.schedule", sample, schedule, labels)
}
