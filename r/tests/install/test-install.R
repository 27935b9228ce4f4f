# The tests share one r-sosc, and so run in order, since pip is slow.

own <- file.path(home, "r-sosc")

test_that("a Python that will not do is refused before anything is made", {
  python <- bare_python(startup = without_ssl)
  said <- in_fork(tryCatch(sosc::sosc_install(tiny, python = python), error = conditionMessage))
  expect_match(said, "has no ssl")
  expect_false(dir.exists(own))
})

test_that("an environment that will not do can be removed as advised", {
  bare_python(own, "import sys; sys.version_info = (3, 10)")
  said <- in_fork(tryCatch(sosc::sosc_install(tiny), sosc_setup_error = conditionMessage))
  expect_match(said, "environment r-sosc is version 3.10")
  removal <- advised(list(said = said), "reticulate::virtualenv_remove\\([^)]*\\)")
  expect_output(eval(removal), "removed")
})

test_that("with nothing installed, the advice installs sosc", {
  found <- session()
  expect_match(found$said, "No module named 'sosc'\nRun sosc_install[^\n]*, then restart R.$")
  install <- advised(found, "sosc_install\\([^)]*\\)")
  withr::local_envvar(PYTHONPATH = NA)
  expect_identical(session(install, before = NULL)$where, "r-sosc")
})

test_that("a new build of one version replaces the old, and a failed one changes nothing", {
  code <- bquote({
    Sys.setenv(TINY_BUILD = "second")
    sosc_install(.(tiny), python = "another")
    Sys.setenv(TINY_BUILD = "broken")
    tryCatch(sosc_install(.(tiny)), sosc_setup_error = hear)
  })
  found <- session(code, before = NULL)
  expect_identical(found$build, "second")
  expect_match(found$said, "python is not used, since r-sosc exists.*Building sosc failed")
  expect_length(dir(own, "^sosc-wheel"), 1)
})

test_that("a failed build leaves no new environment", {
  withr::local_envvar(TINY_BUILD = "broken")
  code <- bquote(tryCatch(sosc_install(.(tiny), "other"), sosc_setup_error = hear))
  found <- session(code, before = NULL)
  expect_match(found$said, "Building sosc failed")
  expect_false(dir.exists(file.path(home, "other")))
  expect_identical(found$where, "r-sosc")
})

test_that("a project without sosc gets r-sosc, and its own environment after the advice", {
  project <- project_with_venv()
  found <- session(directory = project)
  expect_identical(found$where, "r-sosc")
  expect_match(found$said, "The project's environment has no sosc")
  session(advised(found, to_install_there), project)
  found <- session(directory = project)
  expect_identical(found[c("where", "said")], list(where = ".venv", said = ""))
})

test_that("where something outranks r-sosc, the advice overrules it", {
  project <- project_with_venv()
  started <- quote(reticulate::import("os"))
  found <- session(started, project)
  expect_match(found$said, "No module named 'sosc'\nThat Python was chosen by './.venv'")
  expect_identical(advised(found, to_install_there)$envname, file.path(project, ".venv"))
  expect_identical(session(call("{", advised(found, to_force), started), project)$where, "r-sosc")

  missing <- file.path(tempfile(), "python")
  found <- session(before = NULL, forced = missing)
  expect_match(found$said, paste0("Python did not start.*RETICULATE_PYTHON is ", missing))
  found <- session(advised(found, to_force), before = NULL, forced = missing)
  expect_identical(found$where, "r-sosc")
})

test_that("py_require() keeps its packages, whenever it is called and whoever starts Python", {
  expected <- list(where = "managed", build = "second", pandas = TRUE, variable = "", said = "")
  declare <- quote(py_require("pandas"))
  start <- quote(reticulate::import("pandas"))
  expect_identical(session(before = call("{", new_reticulate, declare)), expected)
  expect_identical(session(call("{", declare, start)), expected)
  expect_identical(session(before = call("{", new_reticulate, declare, start)), expected)
  expect_identical(session(declare, project_with_venv())[1:4], expected[1:4])
})

test_that("r-sosc stays in use if it has what is declared, or the user asks for it", {
  expect_identical(session(quote(py_require("PIP")))$where, "r-sosc")
  asked <- call("{", quote(py_require("pandas")), quote(reticulate::use_virtualenv("r-sosc")))
  expect_identical(session(asked)$where, "r-sosc")
})

test_that("envname = NULL outranks r-sosc and a project, and warns where it cannot", {
  declare <- call("sosc_install", Sys.glob(file.path(own, "*", "*.whl")), envname = NULL)
  found <- session(declare, project_with_venv())
  expect_identical(found[-(2:3)], list(where = "managed", variable = "", said = ""))
  late <- call("{", declare, quote(reticulate::import("os")), declare)
  found <- session(late, forced = reticulate::virtualenv_python("r-sosc"))
  expect_match(found$said, "chosen by RETICULATE_PYTHON.*Python is already running")
})

test_that("envname = NULL is refused by a reticulate without py_require()", {
  expect_match(inside_sosc(declare_for_session("sosc @ file:///a", NULL)), "1.41")
})
