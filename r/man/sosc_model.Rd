\name{sosc_model}
\alias{sosc_model}
\alias{coef.sosc_model}
\alias{as.data.frame.sosc_model}
\alias{simulate.sosc_model}
\alias{simulate.sosc_fit}
\alias{summary.sosc_model}
\alias{tidy.sosc_model}
\title{A Model from Assumed Values, and Samples from It}
\description{
\code{sosc_model} describes a system before there is data. It serves where a fit does, without
confidence limits: in \code{\link{sosc_at}}, \code{\link{sosc_lifetime}}, \code{\link{sosc_designs}},
\code{\link{sosc_forecast}}, \code{\link{sosc_plan}}, \code{predict}, \code{quantile} and \code{plot}.
\code{simulate} draws new samples from a model or a fit.
}
\usage{
sosc_model(n, baseline, load = "none", ..., params = NULL, y = NULL,
           reference = NULL, stress = NULL, unit = NULL, acts_on = "hazard")

\method{coef}{sosc_model}(object, ...)
\method{as.data.frame}{sosc_model}(x, row.names = NULL, optional = FALSE, ...)
\method{simulate}{sosc_model}(object, nsim = 1, seed = NULL, systems = NULL,
         failures = NULL, end = NULL, ...)
\method{simulate}{sosc_fit}(object, nsim = 1, seed = NULL, systems = NULL,
         failures = NULL, end = NULL, ...)
}
\arguments{
\item{n}{The components of a system. Or a parametric fit alone, whose estimates are then taken as true.}
\item{baseline, load, y, stress}{As for \code{\link{sosc_fit}}, but not \code{"nonparametric"}.}
\item{...}{For \code{sosc_model}, each parameter under the name that a fit gives it, such as
  \code{shape}, \code{scale}, \code{exponent} and \code{frailty}.}
\item{params}{The same as a named vector, such as \code{coef(fit)}.}
\item{reference}{With coefficients, a list of the covariates' values that the baseline is for.}
\item{acts_on}{As for \code{\link{sosc_fit}}.}
\item{unit}{The unit of time, for summaries and plots.}
\item{object, x}{A model, or for \code{simulate} a fit.}
\item{nsim}{The number of samples.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python.}
\item{systems}{The new systems on test. Without it, a fit's samples are like its own, with the same
  systems, covariates, ends and inspections.}
\item{failures, end}{Each new system is stopped at this failure, or at this time if it comes first.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
}
\value{A list of class \code{sosc_model}. \code{simulate} gives a list of \code{\link{sosc_sample}}s.}
\examples{
model <- sosc_model(4, "weibull", "stress", shape = 2, scale = 900, exponent = 3)
sosc_lifetime(model, needed = 3)
rigs <- simulate(model, systems = 20, end = 700, seed = 1)[[1]]
sosc_fit(rigs, "weibull", "stress")
}
