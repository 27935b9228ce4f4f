\name{predict.sosc_fit}
\alias{predict.sosc_fit}
\alias{quantile.sosc_fit}
\alias{predict.sosc_model}
\alias{quantile.sosc_model}
\title{The Fitted Baseline}
\description{
Component life at the initial load, and for a frailty of 1. For the life of a system see
\code{\link{sosc_lifetime}}, and for limits that hold at all times at once \code{\link{sosc_band}}.
}
\usage{
\method{predict}{sosc_fit}(object, times, type = c("cdf", "sf", "cumhaz", "survival"),
        interval = c("none", "confidence"), level = 0.95, se.fit = FALSE, ...,
        newdata = NULL, method = "auto", draws = NULL, seed = NULL, side = "both")
\method{quantile}{sosc_fit}(x, probs = c(0.1, 0.5), ..., newdata = NULL,
        interval = c("none", "confidence"), level = 0.95, side = "both",
        method = "auto", draws = NULL, seed = NULL)
}
\arguments{
\item{object, x}{A \code{\link{sosc_fit}} or a \code{\link{sosc_model}}.}
\item{times, probs}{Where to evaluate. \code{NA} gives \code{NA}.}
\item{type}{The probability of failure, the reliability (\code{"sf"} or \code{"survival"}) or the cumulative hazard.
  Without \code{times}, there are also those of \code{coxph}, for each row of the data or of \code{newdata}:
  \code{"lp"}, the log of the terms' factor on the hazard, centred as \code{coxph} does; \code{"risk"}, that
  factor; and \code{"expected"}, the failures that the fit expects of a row of the data.}
\item{interval, level}{Whether to add pointwise limits, and their confidence level.}
\item{se.fit}{Whether to add the standard error of the cumulative hazard, or of \code{"lp"} or \code{"risk"}.}
\item{newdata}{A data frame with a row for each set of conditions, and a column for each variable
  that \code{\link{sosc_at}} has not set. A row with an \code{NA} gives \code{NA}. Without it, the
  curve is for the conditions that the fit prints.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{method}{Of the limits: \code{"adjusted"}, \code{"calibrated"}, \code{"asymptotic"}, or
  \code{"auto"}, which chooses as for \code{\link{confint.sosc_fit}}.}
\item{draws, seed}{As for \code{\link{confint.sosc_fit}}.}
\item{...}{Not used.}
}
\value{
Numbers, in the shape of \code{times}. With limits or errors, a data frame of \code{t} or \code{p},
\code{estimate}, and \code{stderr} or \code{lower} and \code{upper}. A quantile that a nonparametric
curve never reaches is \code{NA}, with a warning.

With \code{newdata} the numbers are a matrix with a row for each of its rows, and the data frame
begins with the column \code{row}. Such a matrix, and any data frame, has the caveats in its
attribute \code{notes}.
}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"))
predict(fit, c(5, 10), "sf", interval = "confidence")
quantile(fit, 0.1)

aged <- sosc_fit(sosc_data("capacitors"), "weibull", "none", covariates = "log(voltage)")
predict(aged, c(500, 1000), newdata = data.frame(voltage = c(200, 300)))
}
