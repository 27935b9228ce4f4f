kim <- sosc_data("kim_kvam")
times <- kim$times

expect_refused <- function(code, message, class = "sosc_data_error") {
  testthat::expect_error(code, message, class = class, fixed = TRUE)
}

expect_caution <- function(code, message) {
  testthat::expect_warning(code, message, class = "sosc_warning", fixed = TRUE)
}

# The value of `code` in a new R process, which has attached sosc.
in_new_process <- function(code, variables = c(), directory = tempdir()) {
  files <- tempfile(c("script", "value", "log"))
  script <- bquote({
    library(sosc)
    saveRDS(.(code), .(files[2]))
  })
  writeLines(deparse(script), files[1])
  withr::local_envvar(c(
    R_TESTS = NA, R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep),
    RETICULATE_PYTHON = reticulate::py_config()$python
  ))
  if (length(variables)) withr::local_envvar(variables)
  withr::local_dir(directory)
  rscript <- file.path(R.home("bin"), "Rscript")
  status <- system2(rscript, shQuote(files[1]), stdout = files[3], stderr = files[3], timeout = 120)
  if (status != 0) stop(paste(readLines(files[3]), collapse = "\n"))
  readRDS(files[2])
}
