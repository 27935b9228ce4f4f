\name{sosc_at}
\alias{sosc_at}
\title{A Fit at Given Conditions}
\description{
Gives the fit whose curves, bands, lifetimes and plots are for these values of its covariates, with
the uncertainty of the coefficients. The other covariates stay as they are.
}
\usage{
sosc_at(.fit, ...)
}
\arguments{
\item{.fit}{A \code{\link{sosc_fit}} or \code{\link{sosc_model}} with covariates or the stress load.}
\item{...}{Values by the names of the variables, or one list or data frame of them. A vector gives a
  value for each component of the system, for \code{\link{sosc_lifetime}}. Under the stress load
  with no \code{stress} variable, \code{stress} is a multiple of the load that the data had.}
}
\details{
The variables of an interaction are set together. A value outside the data gets a note.
}
\value{A \code{\link{sosc_fit}} with the same parameters.}
\seealso{\code{\link{predict.sosc_fit}}, whose \code{newdata} takes many conditions at once.}
\examples{
fit <- sosc_fit(sosc_data("capacitors"), "weibull", "none",
                covariates = c("arrhenius(temperature)", "log(voltage)"))
in_use <- sosc_at(fit, temperature = 170, voltage = 220)
quantile(in_use)
sosc_lifetime(in_use, failures = 1)
}
