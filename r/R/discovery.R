# Which Python reticulate starts. Version 1.46 takes the first of: RETICULATE_PYTHON and
# RETICULATE_PYTHON_ENV; use_python(); RETICULATE_USE_MANAGED_VENV; an activated environment; the
# project's; r-sosc; r-reticulate; and the "managed" one, which alone heeds py_require().

own_environment <- "r-sosc"

# A function that old versions of reticulate lack, or NULL.
newer_reticulate <- function(name) get0(name, asNamespace("reticulate"), inherits = FALSE)

prefer_own_environment <- function() {
  reticulate::import("sosc", delay_load = list(environment = own_environment)) # starts nothing
  # Requirements can be declared until Python starts, which any package may cause.
  earlier <- getOption("reticulate.python.beforeInitialized")
  options(reticulate.python.beforeInitialized = function() {
    if (is.function(earlier)) earlier()
    meet_requirements()
  })
}

meet_requirements <- function() {
  if (needs_managed()) {
    config <- next_python()
    if (is.null(config) || is_preferred(config)) {
      use_managed()
      declare_sosc()
    }
  }
}

# The configuration of the Python that would start now. NULL stands for the managed one.
next_python <- function() not_poetry(reticulate::py_discover_config("sosc"))

# reticulate takes any pyproject.toml, such as the checkout's, for Poetry's, and warns.
not_poetry <- function(code) {
  withCallingHandlers(code, warning = function(warning) {
    about_poetry <- grepl("appears to use Poetry", conditionMessage(warning))
    if (about_poetry && !file.exists("poetry.lock")) invokeRestart("muffleWarning")
  })
}

chosen_by <- function(config) config$forced %||% ""

is_managed <- function(config) isTRUE(config$ephemeral)

is_own <- function(config) {
  folders <- c(config$virtualenv, environment_folder(own_environment))
  anyDuplicated(normalizePath(folders, mustWork = FALSE)) > 0
}

# Whether this is r-sosc, and was chosen only because this package asks for it.
is_preferred <- function(config) is_own(config) && startsWith(chosen_by(config), "import(")

can_take_sosc <- function(config) {
  isTRUE(nzchar(config$virtualenv)) && numeric_version(config$version) >= "3.11"
}

is_projects <- function(config) {
  grepl("^(Poetry|Pipfile)$|existing in the current working directory$", chosen_by(config))
}

# A project's environment is chosen for the folder, not by the user, and may be for other work.
leave_project_without_sosc <- function() {
  if (is.null(newer_reticulate("virtualenv_starter"))) {
    return() # an old reticulate looks for no .venv, and lets nothing here outrank Poetry
  }
  config <- if (reticulate::virtualenv_exists(own_environment)) next_python()
  if (is_projects(config) && is.null(config$required_module_path)) {
    message(
      "The project's environment has no sosc, so this session does without it and its packages.",
      if (can_take_sosc(config)) {
        paste0("\nTo have both, run ", install_call(config$virtualenv), ", then restart R.")
      }
    )
    use_environment(own_environment)
  }
}

# r-sosc is not forced without need, since that would overrule py_require().
use_environment <- function(envname) {
  settled <- envname == own_environment && !is.null(newer_reticulate("py_require")) &&
    (is_preferred(next_python()) || (needs_managed() && is.null(use_managed())))
  if (!settled) reticulate::use_virtualenv(envname, required = TRUE)
}

# Whether r-sosc lacks something that py_require() was asked for, and sosc can move to where it is.
# A version or a URL counts as lacking: only an installer can tell.
needs_managed <- function() {
  declared <- newer_reticulate("py_require")
  declined <- tolower(Sys.getenv("RETICULATE_USE_MANAGED_VENV")) %in% c("false", "0", "no")
  if (is.null(declared) || declined || !length(kept_wheel(own_environment))) {
    return(FALSE)
  }
  folder <- environment_folder(own_environment)
  sites <- c(list.files(file.path(folder, "lib"), full.names = TRUE), file.path(folder, "Lib"))
  installed <- sub("-.*", "", list.files(file.path(sites, "site-packages"), "\\.dist-info$"))
  plain <- function(names) gsub("[-_.]+", "_", tolower(names))
  length(declared()$python_version) > 0 || !all(plain(declared()$packages) %in% plain(installed))
}

# Asks for the managed environment. Returns the setting that still overrules it, or NULL.
use_managed <- function() {
  restore <- set_variables(c(RETICULATE_USE_MANAGED_VENV = "yes"))
  outranking <- next_python()
  if (!is.null(outranking)) {
    restore()
    return(chosen_by(outranking))
  }
  # Else a child process would make a managed environment of its own, without sosc.
  setHook("reticulate.onPyInit", restore, "prepend")
  NULL
}

# Declares sosc to py_require(), by default as the wheel kept in r-sosc. The bare name is never
# used, since it could be anyone's package.
declare_sosc <- function(requirement = NULL) {
  declare <- newer_reticulate("py_require")
  if (is.null(requirement)) {
    wheel <- kept_wheel(own_environment)
    if (!length(wheel) || any(grepl("^sosc\\b", declare()$packages))) {
      return()
    }
    requirement <- as_requirement(wheel[1])
  }
  declare(requirement, python_version = ">=3.11")
}

declare_for_session <- function(requirement, declare = newer_reticulate("py_require")) {
  if (is.null(declare)) {
    refuse(
      "envname = NULL needs py_require(), from reticulate 1.41: leave envname out",
      class = "sosc_setup_error"
    )
  }
  if (!reticulate::py_available()) {
    declare_sosc(requirement)
    outranking <- use_managed()
    if (length(outranking)) {
      caution(
        "envname = NULL has no effect, since Python is chosen by ", outranking,
        ". Restart R, and run sosc_install() again without that setting."
      )
    }
  } else if (is_managed(reticulate::py_config())) {
    declare_sosc(requirement)
  } else {
    caution(
      "envname = NULL has no effect, since Python is already running. Restart R, and run ",
      "sosc_install() before anything starts Python."
    )
  }
  invisible()
}
