\name{sosc_lifetime}
\alias{sosc_lifetime}
\alias{sosc_prediction_interval}
\alias{predict.sosc_lifetime}
\alias{quantile.sosc_lifetime}
\alias{mean.sosc_lifetime}
\alias{summary.sosc_lifetime}
\alias{as.data.frame.sosc_lifetime}
\alias{median.sosc_lifetime}
\title{The Life of a System}
\description{
When a k-out-of-n system will stop, given \code{failed} failures by \code{age}.
All times count from when the system was new.
}
\usage{
sosc_lifetime(fit, failures = NULL, failed = 0, age = 0, n = NULL,
              method = "auto", draws = NULL, seed = NULL, workers = NULL,
              needed = NULL)
sosc_prediction_interval(lifetime, level = 0.95, side = "both")

\method{predict}{sosc_lifetime}(object, times, type = c("sf", "cdf", "survival"),
        interval = c("none", "confidence"), level = 0.95, ..., side = "both")
\method{quantile}{sosc_lifetime}(x, probs = c(0.1, 0.5), interval = c("none", "confidence"),
         level = 0.95, ..., side = "both")
\method{mean}{sosc_lifetime}(x, interval = c("none", "confidence"), level = 0.95, ..., side = "both")
\method{summary}{sosc_lifetime}(object, level = 0.95, ..., times = NULL, side = "both")
\method{as.data.frame}{sosc_lifetime}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}} or a \code{\link{sosc_model}}.}
\item{needed}{The k: the components that it needs to run.}
\item{failures}{Or the failure that stops it. By default that of the last stage.}
\item{failed, age}{The system's present state. After repairs, give as \code{age} the age of each part,
  with \code{NA} for one that is out. Times then count from now, and no further repair is made.}
\item{n}{Its number of components. By default that of the largest system fitted.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{method}{Of all its intervals: \code{"adjusted"}, \code{"calibrated"}, \code{"asymptotic"}, or
  \code{"auto"}, which chooses as for \code{\link{confint.sosc_fit}}.}
\item{draws, seed, workers}{As for \code{\link{confint.sosc_fit}}.}
\item{lifetime, object, x}{A lifetime.}
\item{times, probs}{Where to evaluate. \code{NA} gives \code{NA}.}
\item{type}{The reliability, or the probability that the failure has come.}
\item{interval}{Whether to add confidence limits.}
\item{level}{The level of the interval.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\details{
A nonparametric fit claims nothing past its data. Values there are \code{NA}, and the mean is
restricted to the data, each with a warning.
}
\value{
A list of class \code{sosc_lifetime}. \code{predict}, \code{quantile} and \code{mean} (the MTTF) give
numbers, or with limits a data frame. \code{summary} and \code{as.data.frame} give a data frame of
the B10 life, the median and the mean; with \code{times}, \code{summary} gives the reliability.
\code{sosc_prediction_interval} gives two times between which
the failure comes with probability \code{level}, the error of the fit included. Printing says how
the intervals were made.
}
\seealso{\code{\link{plot.sosc_lifetime}}}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "weibull")
life <- sosc_lifetime(fit, failed = 1, age = 4)
life
predict(life, 10, interval = "confidence")
quantile(life, 0.1)
mean(life)
sosc_prediction_interval(life, 0.9)
}
