\name{sosc_forecast}
\alias{sosc_forecast}
\alias{as.data.frame.sosc_forecast}
\alias{summary.sosc_forecast}
\title{How Many Systems of a Fleet Will Stop}
\description{
Gives each system's risk of stopping within some time, and the total with a prediction interval. The
interval allows for chance, and for the fit's error, which all the systems share.
}
\usage{
sosc_forecast(fit, within, age = NULL, failed = NULL, needed = NULL, level = 0.95,
              newdata = NULL, n = NULL, method = "auto", draws = NULL, seed = NULL,
              workers = NULL, ..., side = "both", repair = NULL, max_age = NULL)

\method{as.data.frame}{sosc_forecast}(x, row.names = NULL, optional = FALSE, ..., by = NULL)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}} or a \code{\link{sosc_model}}.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{within}{How far to look ahead. A vector has the ends of periods, counted from now, and gives each
  period's count and the running total.}
\item{repair}{How long a failed part is out, as for \code{\link{sosc_availability}}, or \code{"log"} for the
  log's own downtimes. Without it, nothing is repaired.}
\item{max_age}{The age after which a stop no longer counts, such as the end of a warranty.}
\item{by}{\code{"system"} or \code{"period"}: what a row is. By default a period, if there are any.}
\item{age, failed}{Each system's age now, and its failures so far. The names of \code{age} label the
  systems. After repairs, give a matrix with a row a system and a column a part, with \code{NA} for
  one that is out. Without \code{age}, the fleet is the systems of the fit's sample that still run.}
\item{needed}{The components that a system needs to run. By default it stops at the last stage's failure.}
\item{level}{The probability that the total falls within its limits.}
\item{newdata}{A data frame with a row a system: its covariates, and perhaps \code{age}, \code{failed}
  or \code{failures}, \code{needed}, \code{n} or \code{components}, and its label as \code{system} or \code{id}.}
\item{n}{The components of each system, if unlike those fitted.}
\item{method, draws, seed, workers}{How the fit's error is drawn, as for \code{\link{sosc_lifetime}}.}
\item{x}{The result.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
A list with \code{risk}, \code{expected}, \code{lower} and \code{upper}. A risk that a nonparametric
fit's data does not reach is \code{NA}. With \code{repair} it also has the expected
\code{failures} and \code{outages}.
}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "weibull", "stress")
sosc_forecast(fit, 2, age = c(north = 1, south = 6), failed = c(0, 1), needed = 2)
}
