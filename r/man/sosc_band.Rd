\name{sosc_band}
\alias{sosc_band}
\alias{predict.sosc_band}
\alias{quantile.sosc_band}
\alias{as.data.frame.sosc_band}
\title{A Simultaneous Band for the Baseline}
\description{A band that holds the baseline's whole cdf with probability \code{level}.}
\usage{
sosc_band(fit, level = 0.95, method = "auto", weight = NULL, draws = NULL,
          seed = NULL, workers = NULL)

\method{predict}{sosc_band}(object, times = object$t, ...)
\method{quantile}{sosc_band}(x, probs = c(0.1, 0.5), ...)
\method{as.data.frame}{sosc_band}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}}.}
\item{level}{The confidence level.}
\item{method}{\code{"calibrated"}, by refitting simulated samples; \code{"exact"}, for a
  nonparametric fit with a known load; or \code{"asymptotic"}. \code{"auto"} is calibrated, unless
  the sample is very large or a weight is given.}
\item{weight}{For a nonparametric fit, an R function. The asymptotic band's width follows
  \code{weight(variance)}: see \code{\link{sosc_weight}}. The exact band's follows
  \code{1 / weight(cdf)}. A function of two arguments is any distance between the estimated and
  the true cdf, and gives an exact band. One that takes a vector is much faster.}
\item{draws}{The number of simulated draws. By default it suits the size of the sample.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
\item{workers}{The number of threads, by default all usable cores. It does not change the result.}
\item{object, x}{A band.}
\item{times, probs}{Where to evaluate. \code{NA} gives \code{NA}.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
A list of class \code{sosc_band}. It has \code{t}, \code{estimate}, \code{lower} and \code{upper} at
the distinct failure times, which \code{as.data.frame} gives too; the \code{critical} value with its
\code{mc_error}; and \code{level}, \code{method}, \code{draws}, \code{failed_draws} and \code{notes}.

\code{predict} and \code{quantile} give a data frame with the limits of the cdf and of the quantile
function. A limit that the band never reaches is \code{Inf}.
}
\seealso{\code{\link{plot.sosc_band}}}
\examples{
set.seed(1)
band <- sosc_band(sosc_fit(sosc_data("kim_kvam")))
plot(band)
predict(band, c(5, 10))
quantile(band, 0.25)
}
