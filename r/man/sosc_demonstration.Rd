\name{sosc_demonstration}
\alias{sosc_demonstration}
\alias{predict.sosc_demonstration}
\alias{plot.sosc_demonstration}
\alias{print.sosc_demonstration}
\alias{tidy.sosc_demonstration}
\alias{as.data.frame.sosc_demonstration}
\title{A Test That Shows a Reliability}
\description{
The smallest test for which, if at most \code{failures} units fail, \code{\link{sosc_fit}} with that
\code{shape} fixed gives a one-sided lower limit of at least \code{reliability}.
}
\usage{
sosc_demonstration(reliability, time, shape = NULL, level = 0.95, failures = 0,
                   units = NULL, duration = NULL)

\method{predict}{sosc_demonstration}(object, reliability, ...)
}
\arguments{
\item{reliability, time}{What is to be shown: at least this reliability at this age. For
  \code{predict}, true reliabilities at that age.}
\item{shape}{The Weibull shape. It is needed unless the test lasts just \code{time}.}
\item{level}{The confidence level.}
\item{failures}{The failures that are allowed, whenever they come. Those units are not replaced.}
\item{units, duration}{Give one, and the other is worked out. By default \code{duration} is
  \code{time}.}
\item{object}{The result.}
\item{...}{Not used.}
}
\value{
A list with \code{units} and \code{duration}. \code{predict} gives the chance of passing, which
\code{plot} draws. \code{as.data.frame} and \code{tidy} give the test as one row.
}
\examples{
test <- sosc_demonstration(0.9, 1000, shape = 2, level = 0.9, units = 12)
test
predict(test, 0.97)
plot(test)
}
