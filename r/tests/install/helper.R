# This process loads neither sosc nor Python, so a fork of it is a new R session, and a quick one.
loadNamespace("reticulate")

starter <- Sys.getenv("RETICULATE_PYTHON")
stopifnot("RETICULATE_PYTHON must name a Python that has pip" = nzchar(starter))
new_reticulate <- call("source", normalizePath("new-reticulate.R"))

# It stands in for the checkout.
file.copy("tiny", tempdir(), recursive = TRUE)
tiny <- file.path(tempdir(), "tiny")

# Lending pip spares all environments but one the time to install it.
lent <- tempfile()
dir.create(lent)
find_pip <- c("-c", shQuote("import pip; print(pip.__path__[0])"))
file.symlink(system2(starter, find_pip, stdout = TRUE), lent)

home <- tempfile()
Sys.unsetenv(c("RETICULATE_PYTHON", "VIRTUAL_ENV"))
Sys.setenv(
  WORKON_HOME = home, PYTHONPATH = lent, PIP_NO_INDEX = "1", PIP_QUIET = "3",
  RETICULATE_UV = Sys.which("false"), # so that a new reticulate downloads nothing
  MANAGED_STARTER = starter, TINY_VERSION = format(packageVersion("sosc")), TINY_BUILD = "first"
)

in_fork <- function(code) {
  value <- parallel::mccollect(parallel::mcparallel(code, silent = TRUE))[[1]]
  if (inherits(value, "try-error")) stop(attr(value, "condition"))
  value
}

# The value of `code`, which sees the package's own functions, or the message of its setup error.
inside_sosc <- function(code) {
  code <- substitute(code)
  seen <- as.list(parent.frame())
  in_fork(tryCatch(eval(code, seen, asNamespace("sosc")), sosc_setup_error = conditionMessage))
}

# Returns the Python of a new, empty virtual environment. `startup` is a line that it runs first.
bare_python <- function(folder = tempfile(), startup = "") {
  system2(starter, c("-m", "venv", "--without-pip", shQuote(folder)))
  writeLines(startup, file.path(Sys.glob(file.path(folder, "lib/*/site-packages")), "startup.pth"))
  reticulate::virtualenv_python(folder)
}
without_ssl <- "import sys; sys.modules['ssl'] = None"

fault_after <- function(startup, compiles = TRUE) {
  python <- bare_python(startup = startup)
  do.call(inside_sosc, list(call("suitable_interpreter", python, compiles)))
}

# Which sosc a new R session gets after `code`, and what it says on the way.
session <- function(code = NULL, directory = tempdir(), before = new_reticulate, forced = NULL) {
  report <- bquote({
    said <- character()
    hear <- function(condition) said <<- c(said, conditionMessage(condition))
    found <- withCallingHandlers(message = hear, warning = hear, {
      .(code)
      tryCatch(sosc_setup_error = hear, {
        asNamespace("sosc")$bridge()
        config <- reticulate::py_config()
        list(
          where = if (isTRUE(config$ephemeral)) "managed" else basename(config$virtualenv),
          build = reticulate::import("sosc")$build,
          pandas = reticulate::py_module_available("pandas"),
          variable = Sys.getenv("RETICULATE_USE_MANAGED_VENV")
        )
      })
    })
    c(if (is.list(found)) found, said = paste(said, collapse = "\n"))
  })
  as.list(in_fork({
    if (!is.null(forced)) Sys.setenv(RETICULATE_PYTHON = forced)
    setwd(directory)
    eval(before, globalenv())
    library(sosc)
    suppressMessages(suppressWarnings(eval(report, globalenv())))
  }))
}

# The call in a message that matches `pattern`, with its blank filled in.
advised <- function(found, pattern) {
  text <- regmatches(found$said, regexpr(pattern, found$said))
  str2lang(sub("<path of the checkout, or its git URL>", tiny, text, fixed = TRUE))
}
to_install_there <- "sosc_install\\([^)]*envname[^)]*\\)"
to_force <- "Sys.setenv\\([^)]*\\)\\)"

project_with_venv <- function() {
  project <- tempfile()
  bare_python(file.path(project, ".venv"))
  project
}
