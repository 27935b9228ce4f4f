# Makes this process's reticulate choose its Python as version 1.46 does, and gives it py_require().
# The managed environment gets a declared wheel unpacked, and an empty module for a bare name.

inside <- asNamespace("reticulate")
declared <- list(packages = "numpy")
managed <- tempfile()

provide <- function(packages) {
  site <- Sys.glob(file.path(managed, "lib/*/site-packages"))
  for (package in packages) {
    wheel <- utils::URLdecode(sub(".* @ file://", "", package))
    if (endsWith(wheel, ".whl")) {
      utils::unzip(wheel, exdir = site)
    } else if (package != "numpy") {
      file.create(file.path(site, paste0(package, ".py")))
    }
  }
}

# Nothing is made, and the answer is NULL, unless Python is being started.
managed_config <- function() {
  if (isTRUE(getOption("reticulate.python.initializing"))) {
    system2(Sys.getenv("MANAGED_STARTER"), c("-m", "venv", "--without-pip", shQuote(managed)))
    provide(declared$packages)
    config <- inside$python_config(reticulate::virtualenv_python(managed), NULL)
    utils::modifyList(config, list(ephemeral = TRUE))
  }
}

discover <- function(required_module = NULL, use_environment = NULL) {
  module <- c(required_module, inside$.globals$delay_load_imports$module, "sys")[1]
  python_of <- function(envname) {
    if (reticulate::virtualenv_exists(envname)) reticulate::virtualenv_python(envname)
  }
  ranked <- c(
    RETICULATE_PYTHON = Sys.getenv("RETICULATE_PYTHON"),
    "use_python() function" = inside$.globals$required_python_version,
    managed = if (Sys.getenv("RETICULATE_USE_MANAGED_VENV") == "yes") "managed",
    "'./.venv' existing in the current working directory" = python_of("./.venv"),
    'import("sosc")' = python_of(paste0("r-", module)),
    managed = "managed"
  )
  first <- ranked[nzchar(ranked)][1]
  if (first == "managed") {
    return(managed_config())
  }
  inside$python_config(unname(first), module, forced = names(first))
}
utils::assignInNamespace("py_discover_config", discover, "reticulate")

py_require <- function(packages = NULL, python_version = NULL) {
  declared$packages <<- union(declared$packages, packages)
  declared$python_version <<- c(declared$python_version, python_version)
  if (length(packages) && reticulate::py_available() && dir.exists(managed)) {
    provide(packages)
    reticulate::import("importlib")$invalidate_caches()
  }
  declared
}

# Loading sosc uses none of these, so they can be put in afterwards.
setHook(packageEvent("sosc", "onLoad"), function(...) {
  added <- list(py_require = py_require, virtualenv_starter = function(...) NULL)
  utils::assignInNamespace("newer_reticulate", function(name) added[[name]], "sosc")
})
