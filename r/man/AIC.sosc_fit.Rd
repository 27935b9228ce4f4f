\name{AIC.sosc_fit}
\alias{AIC.sosc_fit}
\alias{BIC.sosc_fit}
\title{Information Criteria of Fits}
\description{
The usual values, with a warning of class \code{sosc_warning} where they cannot be compared.
}
\usage{
\method{AIC}{sosc_fit}(object, ..., k = 2)
\method{BIC}{sosc_fit}(object, ...)
}
\arguments{
\item{object}{A \code{\link{sosc_fit}}.}
\item{...}{More fits, or other models with a \code{\link{logLik}} method.}
\item{k}{The penalty for each parameter.}
}
\details{
A nonparametric fit has a partial likelihood, as has a \code{coxph} model. It cannot be compared with
the full likelihood of any other fit. A nonparametric fit to inspections has a full likelihood, but
its baseline counts for no parameter, so it too compares only with its own kind.

Nor can fits to different data be compared: other times, intervals or entries, another unit, other
survivors or another \code{until}. The order and form of the data do not matter.

R chooses the method by the first model, so give a \code{sosc_fit} first. The data of other
packages' models are not checked.
}
\value{As for \code{\link{AIC}}: a number for one fit, and a data frame for several.}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "weibull")
BIC(fit, update(fit, baseline = "exponential"))
}
