# Finding a Python on which sosc can be built and then used, before anything is built.

# The first reticulate that can start each Python, by its release notes.
reticulate_for_python <- c("3.12" = "1.33", "3.13" = "1.40")

# Python code that must run, and what is wrong if it does not.
need <- function(fault, ...) list(list(fault = fault, code = paste(..., sep = "; ")))

starter_needs <- need(
  "cannot make a virtual environment (on Debian, install python3-venv)", "import venv, ensurepip"
)
install_needs <- c(
  need("has no ssl module, which pip needs to download", "import ssl"),
  need(
    "has no pip (on Debian, install python3-venv)",
    "from importlib.util import find_spec", "assert find_spec('pip') or find_spec('ensurepip')"
  ),
  need(
    "is free-threaded, which reticulate cannot use",
    "import sysconfig", "assert not sysconfig.get_config_var('Py_GIL_DISABLED')"
  )
)
compile_needs <- c(
  need(
    "has no C headers (on Debian, install python3-dev)",
    "import sysconfig", "open(sysconfig.get_path('include') + '/Python.h')"
  ),
  need(
    "finds no C compiler (on Debian, install gcc)",
    "import os, shutil, sysconfig", "cc = os.getenv('CC') or sysconfig.get_config_var('CC')",
    "assert not cc or shutil.which(cc.split()[0])"
  )
)

suitable_interpreter <- function(candidates, compiles) {
  needs <- c(starter_needs, install_needs, if (compiles) compile_needs)
  faults <- character()
  for (candidate in candidates) {
    interpreter <- interpreter_at(candidate)
    path <- interpreter$path %||% candidate
    if (path %in% names(faults)) next
    fault <- fault_of(interpreter, needs)
    if (is.null(fault)) {
      return(interpreter)
    }
    faults[path] <- fault
  }
  refuse(
    "sosc needs a Python 3.11 or later that works with reticulate, and found none.\n",
    paste(sprintf("  %s %s\n", names(faults), faults), collapse = ""),
    "Mend that, or install another Python and give its path as python.",
    class = "sosc_setup_error"
  )
}

environment_interpreter <- function(envname, python, compiles) {
  interpreter <- interpreter_at(reticulate::virtualenv_python(envname))
  removal <- paste0("reticulate::virtualenv_remove(", deparse1(envname), ")")
  fault <- fault_of(interpreter, c(install_needs, if (compiles) compile_needs))
  if (!is.null(fault)) {
    refuse(
      "The Python of the environment ", envname, " ", fault, ".\nMend that, or remove the ",
      "environment with ", removal, ". Then run sosc_install() again.",
      class = "sosc_setup_error"
    )
  }
  if (!is.null(python) && !identical(interpreter_at(python)$base, interpreter$base)) {
    caution("python is not used, since ", envname, " exists: to make it anew, first run ", removal)
  }
  interpreter
}

# Every folder of the path is searched, since a shim may hide a Python that works.
candidate_pythons <- function(find_starters = newer_reticulate("virtualenv_starter")) {
  starters <- if (!is.null(find_starters)) find_starters(">=3.11", all = TRUE)$path
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  named <- function(pattern) {
    unlist(lapply(folders, list.files, paste0("^", pattern, "(\\.exe)?$"), full.names = TRUE))
  }
  unique(c(starters, named("python3"), named("python3\\.[1-9][0-9]"), named("python")))
}

# The Python that a command runs, which for a shim is another file. NULL if it runs none.
interpreter_at <- function(command) {
  path <- unname(Sys.which(path.expand(command)))
  code <- paste(
    "import sys; print('%d.%d' % sys.version_info[:2]); print(sys.executable);",
    "print(getattr(sys, 'base_prefix', sys.prefix))"
  )
  printed <- if (nzchar(path)) {
    suppressWarnings(run_python(list(path = path), c("-c", code), stdout = TRUE, stderr = FALSE))
  }
  if (length(printed) >= 3 && is.null(attr(printed, "status"))) {
    printed <- utils::tail(printed, 3)
    list(version = numeric_version(printed[1]), path = printed[2], base = printed[3])
  }
}

# The end of a sentence that says why this Python will not do, or NULL.
fault_of <- function(interpreter, needs, present = utils::packageVersion("reticulate")) {
  if (is.null(interpreter)) {
    return("does not run")
  }
  version <- interpreter$version
  if (version < "3.11") {
    return(paste0("is version ", version, ", which is too old"))
  }
  wanted <- utils::tail(reticulate_for_python[version >= names(reticulate_for_python)], 1)
  if (length(wanted) && present < wanted) {
    return(paste0("is version ", version, ", which needs reticulate ", wanted, ", not ", present))
  }
  for (needed in needs) {
    if (!runs(interpreter, needed$code)) {
      return(needed$fault)
    }
  }
  if (!starts_in_r(interpreter)) {
    paste("does not start under reticulate", present, "(it needs a shared libpython)")
  }
}

# In another process, since R can start Python only once.
starts_in_r <- function(interpreter) {
  variables <- c(
    RETICULATE_PYTHON = interpreter$path, RETICULATE_CHECK_REQUIRED_PACKAGES = "false",
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = ""
  )
  restore <- set_variables(variables)
  on.exit(restore())
  arguments <- c("--vanilla", "-e", shQuote("reticulate::import('sys')"))
  system2(file.path(R.home("bin"), "Rscript"), arguments, stdout = FALSE, stderr = FALSE) == 0
}

runs <- function(interpreter, code) {
  run_python(interpreter, c("-P", "-c", code), stdout = FALSE, stderr = FALSE) == 0
}

# R puts the system's libraries first. Another build of the same Python would then run on the
# system's libpython, and lose modules such as ssl.
run_python <- function(interpreter, arguments, ...) {
  libraries <- file.path(interpreter$base, "lib")
  if (length(list.files(libraries, "^libpython.*\\.so"))) {
    searched <- c(libraries, Filter(nzchar, Sys.getenv("LD_LIBRARY_PATH")))
    restore <- set_variables(c(LD_LIBRARY_PATH = paste(searched, collapse = ":")))
    on.exit(restore())
  }
  system2(interpreter$path, shQuote(arguments), ...)
}

# Sets environment variables, and returns a function that restores them.
set_variables <- function(values) {
  before <- Sys.getenv(names(values), NA, names = TRUE)
  do.call(Sys.setenv, as.list(values))
  function() {
    Sys.unsetenv(names(before))
    if (!all(is.na(before))) do.call(Sys.setenv, as.list(before[!is.na(before)]))
  }
}
