\name{sosc_shape}
\alias{sosc_shape}
\alias{predict.sosc_shape}
\title{Known Shapes of the Baseline}
\description{A known cumulative hazard, which a fit multiplies by a rate.}
\usage{
sosc_shape(family, ...)

\method{predict}{sosc_shape}(object, times, type = c("cumhaz", "hazard"), ...)
}
\arguments{
\item{family}{A name from the table below, or a continuous distribution of SciPy, such as
  \code{"scipy.stats.lognorm"}.}
\item{...}{The family's parameters, by name or in order. Not used by \code{predict}.}
\item{object}{A shape.}
\item{times}{Where to evaluate it.}
\item{type}{The cumulative hazard or the hazard.}
}
\details{
\tabular{lll}{
\bold{family} \tab \bold{parameters} \tab \bold{cumulative hazard} \cr
\code{"weibull"} \tab shape \tab \code{t^shape} \cr
\code{"gompertz"} \tab delta \tab \code{exp(delta * t) - 1} \cr
\code{"modified_weibull"} \tab beta, delta \tab \code{t^beta * exp(delta * t)} \cr
\code{"hjorth"} \tab beta, delta \tab \code{t^2 / 2 + delta * log(1 + beta * t)} \cr
\code{"gaver_acar"} \tab beta, delta \tab \code{beta * t^delta + log(1 + t)} \cr
\code{"lomax"} \tab beta, delta \tab \code{log(1 + (t - delta) / beta)}, from \code{delta} \cr
\code{"burr"} \tab beta, delta \tab \code{log(1 + t^delta / beta)} \cr
\code{"power_function"} \tab delta \tab \code{-log(1 - t^delta)}, up to 1 \cr
\code{"custom"} \tab cumhaz, hazard \tab \code{cumhaz(t)}
}
A custom shape takes an R function that rises from 0. It is kept as a table of that function, good to
about ten digits, from which the hazard is worked out.
}
\value{
A list of class \code{sosc_shape} with \code{family}, \code{parameters} and \code{support}.
\code{predict} gives a number for each time.
}
\examples{
bathtub <- sosc_shape("modified_weibull", beta = 0.5, delta = 0.1)
predict(bathtub, c(0.1, 2, 20), "hazard")
sosc_fit(sosc_data("kim_kvam"), sosc_shape("scipy.stats.lognorm", s = 1, scale = 10))
}
