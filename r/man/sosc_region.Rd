\name{sosc_region}
\alias{sosc_region}
\alias{sosc_contains}
\title{A Joint Confidence Region}
\description{A region for several parameters at once, whatever the others are, and whether values lie in it.}
\usage{
sosc_region(fit, level = 0.95, method = "auto", params = NULL)
sosc_contains(region, params)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}}.}
\item{level}{The confidence level.}
\item{method}{\code{"likelihood"} and \code{"wald"} serve any fit. \code{"jeffreys"},
  \code{"hellinger"} and \code{"renyi"} need the exponential baseline or a known shape.
  \code{"calibrated"} is the likelihood's region for the whole load, with a simulated radius.
  \code{"auto"} is the first that serves of \code{"jeffreys"}, \code{"calibrated"} and
  \code{"likelihood"}.}
\item{region}{A region.}
\item{params}{For \code{sosc_region}, some names of parameters, or \code{"theta"} or \code{"tau"};
  by default all. For \code{sosc_contains}, their values: a vector or list, or a matrix or data frame
  with a row for each such set. Names, if given, are matched.}
}
\value{
A list of class \code{sosc_region} with \code{radius}, \code{level}, \code{method}, the parameters'
\code{names}, \code{notes}, and whether the level is \code{exact}. \code{sosc_contains} gives a
logical for each set.
}
\seealso{\code{\link{plot.sosc_region}}}
\examples{
region <- sosc_region(sosc_fit(sosc_data("kim_kvam"), "exponential"))
sosc_contains(region, c(rate = 0.07, alpha2 = 1, alpha3 = 1))
plot(region)
plot(sosc_region(sosc_fit(sosc_data("kim_kvam"), "exponential"), params = c("theta1", "theta2")))
}
