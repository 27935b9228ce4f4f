\name{sosc_weight}
\alias{sosc_weight}
\title{Weights for the Asymptotic Band}
\description{The weights that come with \code{\link{sosc_band}}. Any R function serves as well.}
\usage{
sosc_weight(family, ...)
}
\arguments{
\item{family}{\code{"sqrtlog"}, the band's default, is \code{sqrt(x * log(1 + x)) + c}.
  \code{"power"} is \code{x^a + b}.}
\item{...}{\code{c}, by default 0.5; or \code{a}, over 0.5, and \code{b}.}
}
\value{A function of \code{x}.}
\examples{
weight <- sosc_weight("power", a = 1, b = 1)
weight(0:2)
fit <- sosc_fit(sosc_simulate(200, 3, c(1, 2, 3), seed = 1))
sosc_band(fit, weight = weight, draws = 500, seed = 1)
}
