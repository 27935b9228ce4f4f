\name{sosc_install}
\alias{sosc_install}
\title{Install the Python Package}
\description{
Installs the Python package that does the computing. Its version must be that of the R package.
Building it from source needs a C compiler and Python's headers. These, and that the Python
works with reticulate, are checked before anything is built.
}
\usage{
sosc_install(source, envname = "r-sosc", python = NULL)
}
\arguments{
\item{source}{The top folder of a checkout, a git URL (with \code{@tag} at its end for a release),
  a wheel or a source archive.}
\item{envname}{The name or path of a virtual environment, made if need be. Later R sessions find
  \code{"r-sosc"} by themselves; for another, call \code{reticulate::use_virtualenv}.
  A path needs a slash, as in \code{"./.venv"}.
  \code{NULL}, from reticulate 1.41, declares \code{source} to \code{py_require} for this R session
  instead, and reticulate provides Python too. It warns if another Python is set or running.}
\item{python}{The Python, 3.11 or later, from which a new environment is made. By default the first
  that works, among those of \code{reticulate::virtualenv_starter} and then those on the path.}
}
\details{
Python starts on first use, not when the package is loaded. \env{RETICULATE_PYTHON},
\code{reticulate::use_python} and, except in old versions of reticulate, an activated environment
take precedence over \code{"r-sosc"}. So does a project's environment, such as \file{.venv}, if it
has sosc or if other code starts Python first.

If \code{py_require} asks for a package that \code{"r-sosc"} lacks, or for any version, the session
uses reticulate's managed environment, and sosc is added to it.
}
\value{The path of the environment's Python, invisibly, or \code{NULL} without an environment.}
\examples{
# In the top folder of a checkout: sosc_install(".")
try(sosc_install(tempdir()))
}
