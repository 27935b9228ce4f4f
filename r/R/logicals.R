# Python would take TRUE for 1. So a logical is sent as a value that is no number, and Python's own
# checks refuse it by the argument's name. The arguments listed here are the exceptions.

# The flags and statuses of each request, by name or place.
logical_arguments <- list(
  operations.curves = "stderr",
  operations.read = c("gaps", "header", "failed_value"),
  operations.report = 10,
  pictures.band = 2,
  pictures.batch = 3,
  pictures.residuals = 3,
  rows.of_frame = c(2, 5),
  rows.of_sample = 2,
  samples.components = "failed",
  samples.from_events = c("failed", "tied"),
  samples.grouped = "failed",
  samples.runs = "failed",
  sosc.Sample.from_outages = "failed",
  sosc.Fit.confint = "simultaneous",
  sosc.baseline_test = model_flags,
  sosc.compare = model_flags,
  sosc.fit = model_flags,
  sosc.fit_many = c("progress", "keep", model_flags),
  sosc.load_sharing_test = model_flags,
  sosc.plan = "progress",
  sosc.proportionality_test = model_flags,
  sosc.residual_precedence = "log"
)

# The items of "operations.listed" are one argument of the request around it, which decides.
takes_logicals <- function(request) {
  if (request$name == "operations.listed") {
    return(TRUE)
  }
  listed <- logical_arguments[[request$name]]
  places <- seq_along(request$arguments)
  places %in% listed | (names(request$arguments) %||% places) %in% listed
}

bar_logicals <- function(node) {
  if (node$kind == "logical") {
    node$kind <- "barred"
  } else if (node$kind == "list") {
    node$data <- lapply(node$data, bar_logicals)
  } else if (identical(node$name, "operations.listed")) {
    node$arguments <- lapply(node$arguments, bar_logicals)
  }
  node
}
