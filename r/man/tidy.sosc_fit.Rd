\name{tidy.sosc_fit}
\alias{tidy.sosc_fit}
\alias{glance.sosc_fit}
\alias{augment.sosc_fit}
\alias{tidy.sosc_band}
\alias{tidy.sosc_comparison}
\alias{tidy.sosc_precedence}
\alias{tidy.sosc_lifetime}
\alias{tidy.sosc_designs}
\alias{tidy.sosc_forecast}
\alias{tidy.sosc_plan}
\alias{glance.sosc_forecast}
\alias{tidy}
\alias{glance}
\alias{augment}
\title{Results as Tidy Data Frames}
\description{The generics that \pkg{broom} uses.}
\usage{
\method{tidy}{sosc_fit}(x, conf.int = FALSE, conf.level = 0.95, method = "auto", ...,
     side = "both", exponentiate = FALSE)
\method{tidy}{sosc_comparison}(x, ...)
\method{tidy}{sosc_precedence}(x, ...)
\method{tidy}{sosc_band}(x, ...)
\method{tidy}{sosc_lifetime}(x, conf.level = 0.95, ..., side = "both")
\method{tidy}{sosc_designs}(x, ...)
\method{tidy}{sosc_forecast}(x, ...)
\method{tidy}{sosc_plan}(x, ...)
\method{glance}{sosc_fit}(x, ...)
\method{glance}{sosc_forecast}(x, ...)
\method{augment}{sosc_fit}(x, data = NULL, newdata = NULL, ...)
}
\arguments{
\item{x}{A result.}
\item{conf.int, conf.level, method}{Whether to add intervals, with their level and their method as for
  \code{\link{confint.sosc_fit}}.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{exponentiate}{Whether to give the terms' coefficients, and their limits, as factors on the hazard.}
\item{data}{The data frame that a formula was fitted to.}
\item{newdata}{Not taken: use \code{\link{predict.sosc_fit}}.}
\item{...}{Not used. Any gets a warning.}
}
\value{
\code{tidy}: a row for each parameter of a fit, time of a band, quantity of a lifetime, design, system
of a forecast, or test of a plan. Any caveats are in the attribute \code{notes}. A fit's \code{p.value} tests
a shape of 1, no load sharing, or a coefficient of 0. Its \code{statistic} is a normal deviate: the adjusted
root for a small parametric fit, and otherwise Wald's.

\code{glance}: one row. A fit's \code{likelihood} is \code{"partial"}, \code{"full"} or, for a
nonparametric fit to inspections, \code{"nonparametric"}: see \code{\link{AIC.sosc_fit}}.

\code{augment}: the rows of \code{data} in their order, with the linear predictor (\code{.fitted}), its
error (\code{.se.fit}) and the martingale residual (\code{.resid}). Without \code{data}, a row for each system and stage, with its \code{start} and \code{stop}, whether a
failure ended it, the failures that the fit expects in it (\code{.fitted}), and those seen less those
expected (\code{.resid}).
}
\examples{
fit <- sosc_fit(sosc_data("kim_kvam"), "exponential")
tidy(fit, conf.int = TRUE)
glance(fit)
head(augment(fit))
tidy(sosc_lifetime(fit, needed = 2))
}
