\name{summary.sosc_fit}
\alias{summary.sosc_fit}
\alias{confint.sosc_fit}
\alias{as.data.frame.sosc_fit}
\alias{tidy.sosc_fit}
\alias{glance.sosc_fit}
\alias{tidy}
\alias{glance}
\title{Intervals and Tables of a Fit}
\description{
The parameters with their errors and intervals. \code{tidy} and \code{glance} are the generics
that \pkg{broom} uses.
}
\usage{
\method{summary}{sosc_fit}(object, level = 0.95, method = NULL, ...)
\method{confint}{sosc_fit}(object, parm, level = 0.95, method = "auto",
        simultaneous = FALSE, ..., draws = NULL, seed = NULL, workers = NULL)
\method{as.data.frame}{sosc_fit}(x, row.names = NULL, optional = FALSE, ...)
\method{tidy}{sosc_fit}(x, conf.int = FALSE, conf.level = 0.95, method = "auto", ...)
\method{glance}{sosc_fit}(x, ...)
}
\arguments{
\item{object, x}{A \code{\link{sosc_fit}}.}
\item{level, conf.level}{The confidence level.}
\item{method}{\code{"exact"}, \code{"calibrated"}, \code{"profile"}, \code{"wald"}, or \code{"auto"}:
  exact where the design allows, calibrated for a small sample with a parametric baseline, or else
  profile. \code{summary} takes \code{"auto"} by default, or \code{"wald"} for a very large fit, and
  says which it used.}
\item{draws, seed, workers}{For calibrated intervals: the simulated samples, by default up to 1,999;
  their seed, which is fixed unless it is given, whatever \code{\link{set.seed}} says; and the
  threads, which change no result.}
\item{parm}{Parameters, by name or place; or \code{"theta"} or \code{"tau"}, for an exponential fit or
  a known shape. By default all the parameters.}
\item{simultaneous}{Whether to cover all parameters at once, by Bonferroni's inequality.}
\item{conf.int}{Whether to add the intervals.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
\code{summary}: a list with the matrix \code{coefficients}, the data frame \code{stages},
\code{life_effects}, \code{conditions}, \code{level}, \code{method} and \code{notes}.
\code{confint}: a matrix with a row a parameter. If calibrated, it has the attributes \code{method},
\code{draws} and \code{failed_draws}, the draws without a solution.
\code{as.data.frame} and \code{tidy}: a data frame with a row a parameter. \code{glance}: one row,
whose \code{likelihood} is \code{"partial"}, \code{"full"} or, for a nonparametric fit to
inspections, \code{"nonparametric"}: see \code{\link{AIC.sosc_fit}}. The results of \code{confint} and
\code{tidy} have any caveats in their attribute \code{notes}.
}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "exponential")
summary(fit)
confint(fit, "alpha2", level = 0.9)
tidy(fit, conf.int = TRUE)
glance(fit)
}
