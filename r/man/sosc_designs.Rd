\name{sosc_designs}
\alias{sosc_designs}
\alias{as.data.frame.sosc_designs}
\alias{summary.sosc_designs}
\title{Designs Side by Side}
\description{
Compares the lives of k-out-of-n systems, which run while k of their n components work.
}
\usage{
sosc_designs(fit, systems, same = "auto", level = 0.95, draws = NULL, seed = NULL,
             workers = NULL, side = "both")

\method{as.data.frame}{sosc_designs}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}} or a \code{\link{sosc_model}}.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{systems}{A list of pairs \code{c(k, n)}, or a matrix with a row a pair.}
\item{same}{The load that the designs have in common. \code{"total"} is the whole load on a system of
  the model's size, and needs the stress load. \code{"each"} is the initial load on each component.
  \code{"auto"} is \code{"total"} where that can be had.}
\item{level}{The confidence level of a fit's intervals.}
\item{draws, seed, workers}{As for \code{\link{confint.sosc_fit}}.}
\item{x}{The result.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
A list whose \code{lifetimes} has a \code{\link{sosc_lifetime}} for each design. As a data frame it has
a row a design: the load on each component, B10, the median, the mean, and the probability that it
outlives the first design.
}
\examples{
model <- sosc_model(3, "weibull", "stress", shape = 2, scale = 900, exponent = 3)
designs <- sosc_designs(model, list(c(2, 3), c(3, 4)))
designs
plot(designs)
}
