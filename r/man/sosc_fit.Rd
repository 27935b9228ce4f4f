\name{sosc_fit}
\alias{sosc_fit}
\alias{sosc_fit.default}
\alias{sosc_fit.formula}
\alias{coef.sosc_fit}
\alias{vcov.sosc_fit}
\alias{logLik.sosc_fit}
\alias{nobs.sosc_fit}
\title{Fit a Load-Sharing Model}
\description{Fits one baseline and one load by maximum likelihood. Every pair works.}
\usage{
sosc_fit(x, ...)

\method{sosc_fit}{default}(x, baseline = "nonparametric", load = NULL, n = NULL,
         end = NULL, y = NULL, until = NULL, ...)

\method{sosc_fit}{formula}(x, data = NULL, baseline = "nonparametric", load = NULL,
         n = NULL, end = NULL, y = NULL, until = NULL, ...)
}
\arguments{
\item{x}{A sample, a matrix or data frame with a row a system, or a formula such as
  \code{Surv(time, failed) ~ cluster(system)}: see \code{\link{sosc_sample}}.}
\item{data, n, end}{As for \code{\link{sosc_sample}}.}
\item{baseline}{\code{"nonparametric"}; \code{"exponential"}, with the parameter \code{rate};
  \code{"weibull"}, with \code{shape} and \code{scale} as in \code{\link{pweibull}}; or a
  \code{\link{sosc_shape}} or a list with one a stage, with \code{rate}.}
\item{load}{The rule for \code{alpha[j]}:
  \describe{
  \item{\code{"free"}}{Anything: \code{alpha2}, \code{alpha3}, \dots. The default.}
  \item{\code{"increasing"}}{The same, never falling.}
  \item{\code{"power"}}{\code{a^(j - 1)}.}
  \item{\code{"power-increasing"}}{The same, with \code{a >= 1}.}
  \item{\code{"linear"}}{\code{1 + slope * (y[j] - y[1])}.}
  \item{\code{"equal"}}{\code{n / (n - j + 1)}: a constant load, shared evenly.}
  \item{\code{"none"}}{1. The default for progressive samples and records.}
  \item{numbers}{Known, the first being 1.}
  }}
\item{y}{The stress in each stage, for the linear load. By default 1, 2, \dots.}
\item{until}{Estimate the parameters from what was seen up to this time.}
\item{...}{Not used.}
}
\value{
A list of class \code{sosc_fit}, with among others:
\item{alpha, gamma}{The load in each stage, and that times the components at risk.}
\item{params, stderr, cov}{The parameters, the baseline's first, on their own scale. \code{coef} and
  \code{vcov} give the first and the last.}
\item{loglik, aic}{As \code{survreg} and \code{coxph} give them on one row a component. Those of a
  nonparametric fit are partial: compare them only with each other. See \code{\link{AIC.sosc_fit}}.}
\item{theta, theta_unbiased, tau, tau_cov}{\code{rate * alpha}, its minimum-variance unbiased
  estimate, and the linear link's pair with its covariance; \code{NULL} where they do not exist.}
\item{systems, failures}{Counts. \code{nobs}, and so \code{BIC}, uses the failures, as for
  \code{coxph}.}
\item{notes}{Caveats, each also given as a warning.}
}
\seealso{
\code{\link{summary.sosc_fit}}, \code{\link{predict.sosc_fit}}, \code{\link{plot.sosc_fit}},
\code{\link{residuals.sosc_fit}}, \code{\link{sosc_band}}, \code{\link{sosc_region}},
\code{\link{sosc_lifetime}}, \code{\link{sosc_derive}}, \code{\link{sosc_compare}}
}
\examples{
times <- as.matrix(sosc_data("kim_kvam"))
fit <- sosc_fit(times, "weibull")
coef(fit)
AIC(fit, update(fit, load = "equal"))

if (requireNamespace("survival")) {
  sosc_fit(Surv(time, status) ~ cluster(id), survival::diabetic)
}
}
