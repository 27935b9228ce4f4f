\name{summary.sosc_fit}
\alias{summary.sosc_fit}
\alias{confint.sosc_fit}
\alias{as.data.frame.sosc_fit}
\title{Intervals and Tables of a Fit}
\description{
The parameters with their errors, intervals and p-values. A coefficient is tested against 0, and a
load or a shape against 1. With \code{times}, \code{summary} gives a
component's reliability, as that of a \code{survfit} does.
}
\usage{
\method{summary}{sosc_fit}(object, level = 0.95, method = NULL, ..., times = NULL,
        newdata = NULL)
\method{confint}{sosc_fit}(object, parm, level = 0.95, method = "auto",
        simultaneous = FALSE, ..., side = "both", draws = NULL, seed = NULL,
        workers = NULL)
\method{as.data.frame}{sosc_fit}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{object, x}{A \code{\link{sosc_fit}}.}
\item{level}{The confidence level.}
\item{times, newdata}{Ages, and conditions as for \code{\link{predict.sosc_fit}}.}
\item{method}{\code{"exact"}, \code{"calibrated"}, \code{"adjusted"}, \code{"profile"},
  \code{"wald"}, or \code{"auto"}. That is exact where the design allows, and calibrated by simulation
  where a few systems each ran until a failure. Otherwise it is the profile likelihood, adjusted for a
  small sample if the baseline is parametric. \code{summary} takes \code{"auto"} by default, or \code{"wald"} for a very large fit, and
  says which it used.}
\item{draws, seed, workers}{For calibrated intervals: the simulated samples, by default up to 1,999;
  their seed, which is fixed unless it is given, whatever \code{\link{set.seed}} says; and the
  threads, which change no result.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{parm}{Parameters, by name or place; or \code{"theta"} or \code{"tau"}, for an exponential fit or
  a known shape. By default all the parameters.}
\item{simultaneous}{Whether to cover all parameters at once, by Bonferroni's inequality.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
\code{summary}: a list with the matrix \code{coefficients}, the data frame \code{stages},
\code{life_effects}, \code{conditions}, \code{level}, \code{method} and \code{notes}.
\code{confint}: a matrix with a row a parameter. If calibrated, it has the attributes \code{method},
\code{draws} and \code{failed_draws}, the draws without a solution.
Its attribute \code{notes} has any caveats. \code{as.data.frame}: a row a parameter.

With \code{times}, \code{summary} is a data frame: the components at risk, the failures so far, and
\code{survival} with its limits, for a component at the initial load.
}
\seealso{\code{\link{tidy.sosc_fit}}}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "exponential")
summary(fit)
confint(fit, "alpha2", level = 0.9)
summary(fit, times = c(2, 5))
}
