# Returns a folder whose python3 is a script, as pyenv's is.
shim_folder <- function(command) {
  shim <- file.path(tempfile(), "python3")
  dir.create(dirname(shim))
  writeLines(c("#!/bin/sh", paste("exec", command, '"$@"')), shim)
  Sys.chmod(shim)
  dirname(shim)
}

test_that("the search passes over Pythons that will not do, and sees through a shim", {
  good <- bare_python()
  commands <- c("false", bare_python(startup = without_ssl), good)
  withr::local_path(vapply(commands, shim_folder, ""))
  expect_identical(inside_sosc(suitable_interpreter(candidate_pythons(NULL), TRUE))$path, good)
})

test_that("what virtualenv_starter() finds comes first", {
  starters <- function(version = NULL, all = FALSE) {
    found <- data.frame(version = numeric_version(c("3.13.0", "3.11.7")), path = c("/a", "/b"))
    if (all) found else found$path[1]
  }
  withr::local_path(folder <- shim_folder("false"))
  expected <- c("/a", "/b", file.path(folder, "python3"))
  expect_identical(inside_sosc(candidate_pythons(starters))[1:3], expected)
})

test_that("each fault of a Python is named", {
  expect_match(fault_after("import sys; sys.version_info = (3, 10)"), "3.10, which is too old")
  expect_match(fault_after(without_ssl), "bin/python has no ssl module")
  expect_match(fault_after("import sys; sys.modules['ensurepip'] = None"), "python3-venv")
  setting <- function(values) paste0("import sysconfig as s; s.get_config_vars().update(", values)
  expect_match(fault_after(setting("Py_GIL_DISABLED=1)")), "free-threaded")
  expect_match(fault_after("import sysconfig as s; s.get_path = lambda name: '/no'"), "C headers")
  static <- setting("LIBPL='', LIBDIR=''); import sys; sys.base_exec_prefix = ''")
  expect_match(fault_after(static), "does not start under reticulate")
})

test_that("only a build needs a compiler", {
  withr::local_envvar(CC = "no-such-compiler")
  expect_match(fault_after(""), "no C compiler")
  expect_named(fault_after("", compiles = FALSE), c("version", "path", "base"))
})

test_that("a Python that is too new for reticulate is refused", {
  fault <- function(python, reticulate) {
    interpreter <- list(version = numeric_version(python))
    inside_sosc(fault_of(interpreter, list(), numeric_version(reticulate)))
  }
  expect_identical(fault("3.12", "1.28"), "is version 3.12, which needs reticulate 1.33, not 1.28")
  expect_match(fault("3.14", "1.39"), "needs reticulate 1.40")
})

test_that("a Python runs on its own libpython, not on one that R puts first", {
  interpreter <- list(path = starter, base = withr::local_tempdir())
  libraries <- file.path(interpreter$base, "lib")
  dir.create(libraries)
  file.create(file.path(libraries, "libpython9.so"))
  code <- "import os; print(os.environ['LD_LIBRARY_PATH'].split(':')[0])"
  found <- inside_sosc(c(
    run_python(interpreter, c("-c", code), stdout = TRUE), Sys.getenv("LD_LIBRARY_PATH")
  ))
  expect_identical(found, c(libraries, Sys.getenv("LD_LIBRARY_PATH")))
})
