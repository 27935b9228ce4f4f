\name{residuals.sosc_fit}
\alias{residuals.sosc_fit}
\title{Residuals by Stage or by Row}
\description{
Cox-Snell residuals: each system's fitted hazard in each stage. Under the model they are unit
exponentials, censored where the stage ended without a failure.
}
\usage{
\method{residuals}{sosc_fit}(object, type = c("stage", "martingale"), ...)
}
\arguments{
\item{object}{A \code{\link{sosc_fit}}.}
\item{type}{\code{"martingale"} gives, for each row of the data, its failure less the failures that the fit
  expects of it, under its system's loads.}
\item{...}{Must be empty.}
}
\value{
A data frame of \code{system}, \code{stage}, \code{residual} and \code{failed}, with a
\code{\link[=plot.sosc_residuals]{plot}} method. Martingale residuals are a vector. A fit without a
formula has one for each row of \code{as.data.frame(sosc_sample(fit))}.
}
\examples{
found <- residuals(sosc_fit(sosc_data("kim_kvam"), "weibull"))
head(found)
plot(found)
}
