# What to do when the Python package does not load.

install_call <- function(envname = NULL) {
  into <- if (length(envname)) paste0(", envname = ", deparse1(envname))
  paste0("sosc_install(\"<path of the checkout, or its git URL>\"", into, ")")
}

# `config` is that of the running Python, or NULL if none started.
refuse_setup <- function(config, ...) {
  refuse(..., "\n", paste(setup_advice(config), collapse = "\n"), class = "sosc_setup_error")
}

setup_advice <- function(config) {
  searched <- strsplit(Sys.getenv("PYTHONPATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  hiding <- searched[file.exists(file.path(searched, "sosc", "__init__.py"))]
  c(
    if (length(hiding)) {
      paste0("First take ", toString(hiding), " out of PYTHONPATH: its sosc hides any other.")
    },
    if (install_is_enough(config)) {
      paste0("Run ", install_call(), ", then restart R.")
    } else {
      advice_when_outranked(config)
    }
  )
}

# Whether the next session will find by itself what sosc_install() puts into r-sosc.
install_is_enough <- function(config) {
  installed <- reticulate::virtualenv_exists(own_environment)
  if (is.null(config)) {
    return(!installed && !any(nzchar(Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV")))))
  }
  if (is_managed(config)) {
    return(TRUE)
  }
  if (installed) {
    return(is_own(config))
  }
  loaded$before_python && !isTRUE(config$conda) && chosen_by(config) %in% c("", "PATH")
}

advice_when_outranked <- function(config) {
  forced <- Sys.getenv("RETICULATE_PYTHON")
  cause <- if (nzchar(forced)) {
    paste0("RETICULATE_PYTHON is ", forced, ".")
  } else if (nzchar(chosen_by(config))) {
    paste0("That Python was chosen by ", chosen_by(config), ".")
  }
  c(
    cause,
    paste0(
      "Run ", install_call(), ", if you have not. Then restart R, and begin each session with ",
      "Sys.setenv(RETICULATE_PYTHON = reticulate::virtualenv_python(\"r-sosc\"))."
    ),
    if (can_take_sosc(config)) {
      paste0("Or stay with this Python: run ", install_call(config$virtualenv), ", then restart R.")
    }
  )
}
