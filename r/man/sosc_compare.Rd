\name{sosc_compare}
\alias{sosc_compare}
\title{Compare the Parametric Models}
\description{Fits each named family under each named load.}
\usage{
sosc_compare(x, data = NULL, n = NULL, end = NULL, y = NULL, ...,
             covariates = NULL, stress = NULL, frailty = FALSE, baselines = NULL,
             acts_on = NULL,
         mode = NULL, common_cause = NULL, robust = FALSE)
}
\arguments{
\item{x}{A sample, times with a row a system, or a formula: see \code{\link{sosc_sample}}.}
\item{data, n, end}{As for \code{\link{sosc_sample}}.}
\item{y}{The stress in each stage, for the linear load.}
\item{covariates, stress, frailty, mode, common_cause, robust, ...}{As for \code{\link{sosc_fit}}, and in every model.}
\item{acts_on}{\code{"hazard"} or \code{"age"}, for that model alone. By default both are fitted,
  where they differ.}
\item{baselines}{A vector or list of the baselines to fit instead, as \code{\link{sosc_fit}} takes
  them.}
}
\value{
A data frame with a row a model, the best by AIC first. On a Weibull or gamma row, \code{lr} and
\code{lr_pvalue} test the exponential against it. A model that could not be fitted has \code{NA}
and an \code{error}.
}
\examples{
sosc_compare(sosc_data("kim_kvam"))
}
