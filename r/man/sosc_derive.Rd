\name{sosc_derive}
\alias{sosc_derive}
\title{A Function of the Parameters}
\description{Estimates it, with its standard error and its interval.}
\usage{
sosc_derive(fit, fun, level = 0.95, method = "auto", draws = NULL, seed = NULL,
            ..., side = "both")
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}}.}
\item{fun}{A function that returns one number. If its arguments are all named after parameters it
  gets those, and otherwise a named vector like \code{coef(fit)}.}
\item{level}{The confidence level.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{...}{Not used.}
\item{method}{\code{"adjusted"}; \code{"calibrated"}, which calls \code{fun} for each draw;
  \code{"asymptotic"}, the delta method; or \code{"auto"}, as for \code{\link{confint.sosc_fit}}.}
\item{draws, seed}{As for \code{\link{confint.sosc_fit}}.}
}
\value{A data frame with one row: \code{estimate}, \code{stderr}, \code{lower} and \code{upper}.
If calibrated, it has the attributes \code{method}, \code{draws} and \code{failed_draws}.}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "weibull")
sosc_derive(fit, function(shape, scale) scale * gamma(1 + 1 / shape))
sosc_derive(fit, function(p) p["alpha3"] / p["alpha2"])
}
