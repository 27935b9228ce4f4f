\name{sosc_simulate}
\alias{sosc_simulate}
\title{Simulate Load-Sharing Systems}
\description{In stage \code{j} each survivor has the hazard \code{rate * alpha[j] * h(t)}.}
\usage{
sosc_simulate(systems, n, alpha, baseline = "exponential", rate = 1,
              end = NULL, seed = NULL)
}
\arguments{
\item{systems}{The number of systems.}
\item{n}{The number of components: one number, or one a system.}
\item{alpha}{The load, starting with 1. Each system is watched for \code{length(alpha)} failures.}
\item{baseline}{\code{h}: \code{"exponential"}, a \code{\link{sosc_shape}}, or a list with one a
  stage.}
\item{rate}{A factor on the hazard.}
\item{end}{The time at which watching stops: one, or one a system.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
}
\value{A \code{\link{sosc_sample}}.}
\examples{
set.seed(1)
as.matrix(sosc_simulate(5, 4, c(1, 2, 3), sosc_shape("weibull", 2)))
}
