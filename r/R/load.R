# Finding and loading the Python package, on first use.

loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$before_python <- !reticulate::py_available()
  if (loaded$before_python) prefer_own_environment()
}

bridge <- function() {
  if (is.null(loaded$bridge)) loaded$bridge <- load_bridge()
  loaded$bridge
}

# Returns the module sys.
start_python <- function() {
  tryCatch(
    {
      if (!reticulate::py_available()) leave_project_without_sosc()
      not_poetry(reticulate::import("sys", convert = FALSE))
    },
    error = function(error) refuse_setup(NULL, "Python did not start: ", conditionMessage(error))
  )
}

is_newer <- function(version, than) {
  is.character(version) && isTRUE(numeric_version(version, strict = FALSE) > than)
}

load_bridge <- function() {
  sys <- start_python()
  if (is_managed(reticulate::py_config())) declare_sosc()
  # reticulate searches the working directory first. In a checkout, that finds the unbuilt source.
  path <- sys$path
  searched <- unlist(reticulate::py_to_r(path))
  reticulate::py_set_attr(sys, "path", as.list(searched[nzchar(searched)]))
  on.exit(reticulate::py_set_attr(sys, "path", path))

  config <- reticulate::py_config()
  where <- config$python
  import <- function(module) {
    tryCatch(reticulate::import(module), error = function(error) {
      cause <- strsplit(trimws(conditionMessage(error)), "\n")[[1]][1]
      refuse_setup(config, "The Python package sosc does not load in ", where, ": ", cause)
    })
  }
  package <- import("sosc")
  present <- if (reticulate::py_has_attr(package, "__version__")) package$`__version__`
  wanted <- unname(getNamespaceVersion("sosc"))
  if (!identical(present, wanted)) {
    refuse_setup(
      config,
      "The R package sosc is version ", wanted, ", but the Python package in ", where, " is ",
      present %||% "of no version", ". Both must come from one release.",
      if (is_newer(present, wanted)) " The R package is the older: install it again, or else:"
    )
  }
  module <- import("sosc._bridge")
  list(call = module$call, Stored = module$Stored)
}
