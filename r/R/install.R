sosc_install <- function(source, envname = "r-sosc", python = NULL) {
  requirement <- as_requirement(source)
  if (!is.null(python) && !is_string(python)) refuse("python must be the path of a Python")
  if (is.null(envname)) {
    if (!is.null(python)) caution("python is not used: with envname = NULL, reticulate chooses one")
    return(declare_for_session(requirement))
  }
  if (!is_string(envname)) refuse("envname must be the name or path of a virtual environment")
  compiles <- !endsWith(requirement, ".whl")
  if (reticulate::virtualenv_exists(envname)) {
    install_into(envname, environment_interpreter(envname, python, compiles), requirement)
  } else {
    starter <- suitable_interpreter(python %||% candidate_pythons(), compiles)
    install_into_new(envname, starter, requirement)
  }
  if (reticulate::py_available()) {
    message("Python is already running: restart R to use this installation.")
  } else {
    use_environment(envname)
  }
  invisible(reticulate::virtualenv_python(envname))
}

# In the form that both pip and uv take. The extra lets sosc_read() open workbooks.
as_requirement <- function(source) {
  if (!is_string(source)) refuse("source must be one path or git URL")
  url <- sub("^(\\w+@[^:/]+):", "ssh://\\1/", source)
  url <- sub("file:///", "file://localhost/", url, fixed = TRUE) # older pips want a host
  if (grepl("^[a-z+]+://", url)) {
    return(paste0("sosc[excel,plot] @ git+", sub("^git\\+", "", url)))
  }
  is_archive <- grepl("\\.(whl|tar\\.gz)$", source) && file.exists(source)
  if (!is_archive && !file.exists(file.path(source, "pyproject.toml"))) {
    refuse(
      "source is ", dQuote(source, FALSE), ", which is no git URL, wheel or folder with a ",
      "pyproject.toml: give the top folder of the checkout"
    )
  }
  path <- sub("^/?", "/", normalizePath(source, winslash = "/"))
  steps <- vapply(strsplit(path, "/")[[1]], utils::URLencode, "", reserved = TRUE, repeated = TRUE)
  paste0("sosc[excel,plot] @ file://", paste(steps, collapse = "/"))
}

environment_folder <- function(envname) dirname(dirname(reticulate::virtualenv_python(envname)))

# Not virtualenv_create(): the newer ones refuse a Python without pip, as Debian's may well be.
install_into_new <- function(envname, starter, requirement) {
  folder <- environment_folder(envname)
  # Left half made, it would be preferred to a Python that works.
  if (!file.exists(folder)) on.exit(unlink(folder, recursive = TRUE))
  shared <- isTRUE(getOption("reticulate.virtualenv.system_site_packages"))
  run_step(
    paste("Making", folder, "from", starter$path), starter,
    "venv", "--without-pip", if (shared) "--system-site-packages", folder
  )
  install_into(envname, interpreter_at(reticulate::virtualenv_python(envname)), requirement)
  on.exit()
}

# The environment keeps the wheel, from which py_require() gets this very sosc without a build.
install_into <- function(envname, interpreter, requirement) {
  if (!runs(interpreter, "import pip")) run_step("Installing pip", interpreter, "ensurepip")
  earlier <- dirname(kept_wheel(envname))
  # A new folder each time, since installers cache by path.
  folder <- tempfile("sosc-wheel-", environment_folder(envname))
  on.exit(unlink(folder, recursive = TRUE))
  pip <- function(step, ...) run_step(step, interpreter, "pip", ...)
  pip("Building sosc", "wheel", "--no-deps", "--wheel-dir", folder, requirement)
  wheel <- as_requirement(list.files(folder, full.names = TRUE))
  pip("Installing what sosc needs", "install", "--no-user", wheel)
  # Without force, pip leaves another build of the same version in place.
  pip("Installing sosc", "install", "--no-user", "--no-deps", "--force-reinstall", wheel)
  on.exit(unlink(earlier, recursive = TRUE))
}

kept_wheel <- function(envname) {
  folders <- list.files(environment_folder(envname), "^sosc-wheel-", full.names = TRUE)
  list.files(folders, "\\.whl$", full.names = TRUE)
}

run_step <- function(step, interpreter, ...) {
  writeLines(paste(step, "..."))
  if (run_python(interpreter, c("-m", ...)) != 0) {
    refuse(step, " failed: the lines above say why", class = "sosc_setup_error")
  }
}
