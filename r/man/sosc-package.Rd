\name{sosc-package}
\alias{sosc-package}
\alias{sosc}
\alias{sosc_error}
\alias{sosc_warning}
\docType{package}
\title{Statistical Inference for Load-Sharing Systems}
\description{
A system has \eqn{n} components. After \eqn{j - 1} of them have failed it is in \emph{stage}
\eqn{j}, and each survivor has the hazard \eqn{\alpha_j h(t)}{alpha[j] * h(t)}. \eqn{h} is the
\emph{baseline} and \eqn{\alpha}{alpha} the \emph{load}, which is 1 in stage 1.
Covariates, and a frailty of the system, may multiply that hazard.
Start with \code{\link{sosc_install}} and \code{\link{sosc_fit}}.
}
\section{Results}{
Results are plain R values, which \code{\link{saveRDS}} keeps. Their element \code{state} is what
Python computes from: leave it as it is. Changing another element changes no later result.
}
\section{Conditions}{
A caveat is a warning of class \code{sosc_warning}, on every call, and an entry of the result's
\code{notes}. Errors have the class \code{sosc_error} and one of these:
\describe{
\item{\code{sosc_data_error}}{Bad input. Rows are counted from 1.}
\item{\code{sosc_estimation_error}}{The estimate does not exist.}
\item{\code{sosc_setup_error}}{The Python package is missing, or of another version.}
\item{\code{sosc_python_error}}{Any other failure in Python.}
}
An error in a function of yours arrives as the condition that it signalled.
}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"))
summary(fit)
tryCatch(sosc_fit(c(2, -1)), sosc_data_error = conditionMessage)
}
