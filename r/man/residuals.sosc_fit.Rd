\name{residuals.sosc_fit}
\alias{residuals.sosc_fit}
\title{Residuals by Stage}
\description{
Cox-Snell residuals: each system's fitted hazard in each stage. Under the model they are unit
exponentials, censored where the stage ended without a failure.
}
\usage{
\method{residuals}{sosc_fit}(object, ...)
}
\arguments{
\item{object}{A \code{\link{sosc_fit}}.}
\item{...}{Not used.}
}
\value{
A data frame of \code{system}, \code{stage}, \code{residual} and \code{failed}, with a
\code{\link[=plot.sosc_residuals]{plot}} method.
}
\examples{
found <- residuals(sosc_fit(sosc_data("kim_kvam"), "weibull"))
head(found)
plot(found)
}
