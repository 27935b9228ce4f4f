# Finding and loading the Python package, on first use.

loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  if (reticulate::py_available()) {
    return()
  }
  # Not sosc itself: asked for by its bare name, it could be anyone's package.
  declare <- py_require_or_null()
  if (!is.null(declare)) {
    declare(c("numpy>=1.26", "scipy>=1.12", "tqdm>=4.60"), python_version = ">=3.11")
  }
  # This starts nothing. It makes reticulate prefer the environment of sosc_install().
  reticulate::import("sosc", delay_load = list(environment = "r-sosc"))
}

py_require_or_null <- function() {
  get0("py_require", asNamespace("reticulate"), inherits = FALSE)
}

bridge <- function() {
  if (is.null(loaded$bridge)) loaded$bridge <- load_bridge()
  loaded$bridge
}

# Returns the module sys.
start_python <- function() {
  # Old reticulate takes any pyproject.toml, such as the checkout's, for Poetry's, and warns.
  not_poetry <- function(warning) {
    about_poetry <- grepl("appears to use Poetry", conditionMessage(warning))
    if (about_poetry && !file.exists("poetry.lock")) invokeRestart("muffleWarning")
  }
  tryCatch(
    withCallingHandlers(reticulate::import("sys", convert = FALSE), warning = not_poetry),
    error = function(error) refuse_setup("Python did not start: ", conditionMessage(error))
  )
}

load_bridge <- function() {
  sys <- start_python()
  # reticulate searches the working directory first. In a checkout, that finds the unbuilt source.
  path <- sys$path
  searched <- unlist(reticulate::py_to_r(path))
  reticulate::py_set_attr(sys, "path", as.list(searched[nzchar(searched)]))
  on.exit(reticulate::py_set_attr(sys, "path", path))

  where <- reticulate::py_config()$python
  import <- function(module) {
    tryCatch(reticulate::import(module), error = function(error) {
      cause <- strsplit(trimws(conditionMessage(error)), "\n")[[1]][1]
      refuse_setup("The Python package sosc does not load in ", where, ": ", cause)
    })
  }
  package <- import("sosc")
  found <- if (reticulate::py_has_attr(package, "__version__")) package$`__version__`
  wanted <- unname(getNamespaceVersion("sosc"))
  if (!identical(found, wanted)) {
    refuse_setup(
      "The R package sosc is version ", wanted, ", but the Python package in ", where, " is ",
      found %||% "of no version", ". Both must come from one release."
    )
  }
  module <- import("sosc._bridge")
  list(call = module$call, Stored = module$Stored)
}

refuse_setup <- function(...) {
  forced <- Sys.getenv("RETICULATE_PYTHON")
  refuse(
    ..., "\nRun sosc_install(\"<path of the checkout, or its git URL>\"), then restart R.",
    if (nzchar(forced)) {
      paste0("\nRETICULATE_PYTHON is ", forced, ": unset it, or install sosc there with pip.")
    },
    class = "sosc_setup_error"
  )
}
