sosc_shape <- function(family, ...) {
  python("operations.shape", family, ...)
}

predict.sosc_shape <- function(object, times, type = c("cumhaz", "hazard"), ...) {
  refuse_dots(...)
  curve <- as_choice(type, c("cumhaz", "hazard"))
  shaped_like(python(paste0("sosc.shapes.Shape.", curve), object, as_points(times)), times)
}

print.sosc_shape <- function(x, ...) {
  note_dots(...)
  print_result(x, paste("Shape:", x$title))
}

sosc_weight <- function(family, ...) {
  weight <- function(x) shaped_like(python("operations.weight", family, as_points(x), ...), x)
  weight(1) # bad parameters are refused now, not in the middle of a band
  weight
}
