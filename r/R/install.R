sosc_install <- function(source, envname = "r-sosc", python = NULL) {
  requirement <- as_requirement(source)
  if (is.null(envname)) {
    return(declare_requirement(requirement))
  }
  if (!is_string(envname)) refuse("envname must be the name or path of a virtual environment")
  if (!reticulate::virtualenv_exists(envname)) {
    reticulate::virtualenv_create(envname, suitable_python(python), packages = FALSE)
  }
  reticulate::virtualenv_install(envname, requirement)
  if (reticulate::py_available()) {
    message("Python is already running: restart R to use this installation.")
  } else {
    reticulate::use_virtualenv(envname, required = TRUE)
  }
  invisible(reticulate::virtualenv_python(envname))
}

# In the form that both pip and uv take. The extra lets sosc_read() open workbooks.
as_requirement <- function(source) {
  if (!is_string(source)) refuse("source must be one path or git URL")
  url <- sub("^(\\w+@[^:/]+):", "ssh://\\1/", source)
  url <- sub("file:///", "file://localhost/", url, fixed = TRUE) # older pips want a host
  if (grepl("^[a-z+]+://", url)) {
    return(paste0("sosc[excel] @ git+", sub("^git\\+", "", url)))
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
  paste0("sosc[excel] @ file://", paste(steps, collapse = "/"))
}

declare_requirement <- function(requirement, declare = py_require_or_null()) {
  if (is.null(declare)) {
    refuse(
      "envname = NULL needs py_require(), from reticulate 1.41: leave envname out",
      class = "sosc_setup_error"
    )
  }
  declare(requirement)
  invisible()
}

suitable_python <- function(python) {
  if (!is.null(python) && !is_string(python)) refuse("python must be the path of a Python")
  candidates <- python %||% c("python3", paste0("python3.", 11:14), "python")
  test <- c("-c", shQuote("import sys; sys.exit(sys.version_info < (3, 11))"))
  for (path in Sys.which(path.expand(candidates))) {
    if (nzchar(path) && system2(path, test, stdout = FALSE, stderr = FALSE) == 0) {
      return(path)
    }
  }
  refuse(
    "sosc needs Python 3.11 or later, and found none among ", toString(candidates),
    ": install one, and give its path as python",
    class = "sosc_setup_error"
  )
}
