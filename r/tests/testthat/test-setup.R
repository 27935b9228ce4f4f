first_use <- quote(tryCatch(coef(sosc_fit(4, "exponential")), sosc_setup_error = conditionMessage))

folder_with_sosc <- function(code) {
  folder <- tempfile()
  dir.create(file.path(folder, "sosc"), recursive = TRUE)
  writeLines(code, file.path(folder, "sosc", "__init__.py"))
  folder
}

test_that("a Python package of another version is refused, with the folder that holds it", {
  other <- folder_with_sosc("__version__ = '0.0.1'")
  expect_match(
    in_new_process(first_use, c(PYTHONPATH = other)),
    paste("is 0.0.1. Both must come from one release.\nFirst take", other, "out of PYTHONPATH"),
    fixed = TRUE
  )
  newer <- c(PYTHONPATH = folder_with_sosc("__version__ = '99.0.0'"))
  expect_match(in_new_process(first_use, newer), "The R package is the older: install it again")
})

test_that("a source folder in the working directory does not hide the installed package", {
  found <- in_new_process(first_use, directory = folder_with_sosc("raise ImportError('unbuilt')"))
  expect_equal(found, c(rate = 0.25))
})

test_that("the checkout's pyproject.toml brings no warning", {
  checkout <- withr::local_tempdir()
  file.create(file.path(checkout, ".here"))
  writeLines(c("[tool.ruff]", "line-length = 100"), file.path(checkout, "pyproject.toml"))
  # RETICULATE_PYTHON would end the search before it looks at the working directory.
  python <- reticulate::py_config()$python
  variables <- c(RETICULATE_PYTHON = NA, RETICULATE_PYTHON_FALLBACK = python)
  found <- in_new_process(bquote(tryCatch(.(first_use), warning = identity)), variables, checkout)
  expect_equal(found, c(rate = 0.25))
})

test_that("Surv() needs no library(survival), and a data frame no pandas", {
  found <- in_new_process(quote({
    rows <- data.frame(time = 1:4, failed = c(1, 0, 1, 1), rig = c("a", "a", "b", "b"))
    long <- sosc_sample(Surv(time, failed) ~ cluster(rig), rows)
    failures <- c(long$failures, sosc_sample(rows[1])$failures)
    list(failures, reticulate::py_eval("'pandas' in __import__('sys').modules"))
  }))
  expect_identical(found, list(3:4, FALSE))
})

test_that("a source is a checkout or a git URL", {
  expected <- "sosc[excel,plot] @ git+https://example.org/sosc.git@v1"
  expect_identical(as_requirement("https://example.org/sosc.git@v1"), expected)
  expect_identical(as_requirement("git+https://example.org/sosc.git@v1"), expected)
  expect_match(as_requirement("git@example.org:a/b"), "git+ssh://git@example.org/a/b", fixed = TRUE)
  expect_match(as_requirement("file:///a/b"), "git+file://localhost/a/b", fixed = TRUE)
  checkout <- withr::local_tempdir("my checkout")
  expect_refused(sosc_install(checkout), "give the top folder")
  file.create(file.path(checkout, "pyproject.toml"))
  expect_match(withr::with_dir(checkout, as_requirement(".")), " @ file:///.*/my%20checkout\\w+$")
  expect_refused(sosc_install(checkout, tempfile(), "none"), "Python 3.11", "sosc_setup_error")
})
