\name{sosc_load_sharing_test}
\alias{sosc_load_sharing_test}
\alias{sosc_baseline_test}
\alias{sosc_proportionality_test}
\alias{sosc_nested_test}
\title{Tests of the Load, the Baseline and Proportional Hazards}
\description{
\code{sosc_load_sharing_test} is a likelihood ratio test of a known load.
\code{sosc_baseline_test} asks whether a component's life has a given distribution.
\code{sosc_proportionality_test} is a score test for a load that drifts with time.
\code{sosc_nested_test} asks whether the smaller of two fits is enough: an exponential within a
Weibull tests that the shape is 1.
}
\usage{
sosc_load_sharing_test(x, baseline = "nonparametric", null = "none",
                       alternative = "free", method = "auto", data = NULL,
                       n = NULL, end = NULL, y = NULL, draws = NULL,
                       seed = NULL, workers = NULL, ..., covariates = NULL,
                       stress = NULL, frailty = FALSE,
                   acts_on = "hazard",
         mode = NULL, common_cause = NULL, robust = FALSE)
sosc_baseline_test(x, baseline, load = NULL, data = NULL, n = NULL, end = NULL,
                   y = NULL, draws = NULL, seed = NULL, workers = NULL, ...,
                   covariates = NULL, stress = NULL, frailty = FALSE,
                   acts_on = "hazard",
         mode = NULL, common_cause = NULL, robust = FALSE)
sosc_proportionality_test(x, load = "free", method = "auto", data = NULL,
                          n = NULL, end = NULL, y = NULL, draws = NULL,
                          seed = NULL, workers = NULL, ..., covariates = NULL,
                          stress = NULL, frailty = FALSE,
                   acts_on = "hazard",
         mode = NULL, common_cause = NULL, robust = FALSE)
sosc_nested_test(smaller, larger, method = "auto", draws = NULL, seed = NULL,
                 workers = NULL)
}
\arguments{
\item{smaller, larger}{Two fits to one sample, the first a special case of the second.}
\item{x}{A sample, times with a row a system, or a formula: see \code{\link{sosc_sample}}. Or a fit,
  which gives its sample, its terms, and the baseline and load unless the call names others.}
\item{data, n, end}{As for \code{\link{sosc_sample}}.}
\item{covariates, stress, frailty, acts_on, mode, common_cause, robust, ...}{As for \code{\link{sosc_fit}}. They are in both hypotheses,
  so the load's test asks whether load is shared beyond them.}
\item{baseline}{For the load's test, as for \code{\link{sosc_fit}}. For the baseline's test, a cdf
  as an R function or a \code{\link{sosc_shape}}; or a family such as \code{"weibull"}, which
  is fitted and gets a bootstrap.}
\item{null}{\code{"none"}, \code{"equal"} or the alphas.}
\item{alternative}{\code{"free"}, \code{"increasing"}, \code{"power"}, \code{"linear"},
  \code{"stress"} or \code{"power-increasing"}. It multiplies the null's load.}
\item{method}{\code{"exact"} simulates the statistic, which censoring by time turns into a
  bootstrap. \code{"asymptotic"} uses its limit. \code{"auto"} simulates unless the sample is very
  large. For a load of one parameter under a parametric baseline, \code{"adjusted"} corrects the
  statistic for a small sample, without simulation. The test of proportionality has \code{"bootstrap"} in place of \code{"exact"}.}
\item{load, y}{As for \code{\link{sosc_fit}}. The test of proportionality takes \code{"free"},
  \code{"power"} or \code{"linear"}.}
\item{draws}{The number of simulated draws. By default it suits the size of the sample.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
\item{workers}{The number of threads, by default all usable cores. It does not change the result.}
}
\value{
An \code{htest}. It also has \code{calibration} (\code{"exact"}, \code{"bootstrap"} or
\code{"asymptotic"}), \code{draws}, \code{failed_draws}, \code{notes}, \code{verdict}, and \code{conditions}, which
says if systems were taken as alike.
}
\examples{
systems <- sosc_data("kim_kvam")
set.seed(1)
sosc_load_sharing_test(systems, null = "equal")
sosc_baseline_test(systems, function(t) pexp(t, 0.1))
sosc_proportionality_test(sosc_fit(systems, "weibull", "power"))
sosc_nested_test(sosc_fit(systems, "exponential"), sosc_fit(systems, "weibull"), draws = 999)
}
