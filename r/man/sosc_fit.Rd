\name{sosc_fit}
\alias{sosc_fit}
\alias{sosc_fit.default}
\alias{sosc_fit.formula}
\alias{coef.sosc_fit}
\alias{vcov.sosc_fit}
\alias{logLik.sosc_fit}
\alias{nobs.sosc_fit}
\alias{formula.sosc_fit}
\alias{update.sosc_fit}
\alias{arrhenius}
\alias{sosc_prior}
\title{Fit a Load-Sharing Model}
\description{Fits one baseline and one load by maximum likelihood, with any covariates and frailty.}
\usage{
sosc_fit(x, ...)

\method{sosc_fit}{default}(x, baseline = "nonparametric", load = NULL, n = NULL,
         end = NULL, y = NULL, until = NULL, ..., covariates = NULL,
         stress = NULL, frailty = FALSE, fixed = NULL, prior = NULL,
         acts_on = "hazard",
         mode = NULL, common_cause = NULL, robust = FALSE)

\method{sosc_fit}{formula}(x, data = NULL, baseline = "nonparametric", load = NULL,
         n = NULL, end = NULL, y = NULL, until = NULL, ..., covariates = NULL,
         stress = NULL, frailty = FALSE, fixed = NULL, prior = NULL,
         acts_on = "hazard",
         mode = NULL, common_cause = NULL, robust = FALSE)

\method{update}{sosc_fit}(object, formula., ..., evaluate = TRUE)

arrhenius(celsius, scale = NULL)

sosc_prior(family, ...)
}
\arguments{
\item{x}{A sample, a matrix or data frame with a row a system, or a formula such as
  \code{Surv(time, failed) ~ lot + log(voltage) + cluster(system)}: see \code{\link{sosc_sample}}.}
\item{data, n, end}{As for \code{\link{sosc_sample}}.}
\item{baseline}{\code{"nonparametric"}; \code{"exponential"}, with the parameter \code{rate};
  \code{"weibull"}, with \code{shape} and \code{scale} as in \code{\link{pweibull}};
  \code{"lognormal"}, with \code{mu} and \code{sigma}; \code{"loglogistic"} or \code{"gamma"}, with
  \code{shape} and \code{scale}; a family of SciPy, such as \code{"scipy.stats.lomax"}; or a
  \code{\link{sosc_shape}} or a list with one a stage, with \code{rate}.}
\item{load}{The rule for \code{alpha[j]}:
  \describe{
  \item{\code{"free"}}{Anything: \code{alpha2}, \code{alpha3}, \dots. The default.}
  \item{\code{"increasing"}}{The same, never falling.}
  \item{\code{"power"}}{\code{a^(j - 1)}.}
  \item{\code{"power-increasing"}}{The same, with \code{a >= 1}.}
  \item{\code{"linear"}}{\code{1 + slope * (y[j] - y[1])}.}
  \item{\code{"stress"}}{\code{(n / (n - j + 1))^exponent}: a power of the load on a component.}
  \item{\code{"equal"}}{\code{n / (n - j + 1)}: a constant load, shared evenly.}
  \item{\code{"none"}}{1. The default for progressive samples and records.}
  \item{numbers}{Known, the first being 1.}
  }}
\item{y}{The stress in each stage, for the linear load. By default 1, 2, \dots.}
\item{until}{Estimate the parameters from what was seen up to this time.}
\item{covariates}{For a sample, the terms to fit: \code{"name"}, \code{"log(name)"} or
  \code{"arrhenius(name)"}. By default those of the sample's formula, or else each of its covariates
  as it is. \code{character()} is none.}
\item{stress}{The name, in quotes, of the variable that is the load on each component while all
  work. The stress load has one exponent for it and for the shifts of load. Under another load its
  log is a term.}
\item{acts_on}{\code{"hazard"} if a load leaves no damage, or \code{"age"} if load and terms also
  make a component older, as fatigue, wear and heat do. That needs a parametric baseline, and a
  coefficient is then minus that of \code{survreg}.}
\item{mode}{Fit only the failures by this one of the sample's modes. The others still shift load.
  With a formula, \code{modes} gives each row's mode, as in \code{modes = how, mode = "seal"}.}
\item{common_cause}{A window of time, or 0 for exact ties. Failures of one system within it are one
  event, and the parameter \code{common} is the chance that a failure takes each other part along.}
\item{robust}{Whether the errors come from each system's score, as those of \code{coxph} with
  \code{cluster()} do. Intervals and tests are then Wald's.}
\item{frailty}{Whether each system has a gamma factor of mean 1 on its hazards. The parameter
  \code{frailty} is its variance.}
\item{fixed}{Parameters that are known, as in \code{c(shape = 2)}. If only the scale is left to
  estimate, the sample needs no failure.}
\item{prior}{Priors by parameter, each from \code{sosc_prior}. The others are flat: in their log if
  they are positive. The estimates are then posterior medians, and every interval is credible.}
\item{family}{The name of a continuous distribution of SciPy, such as \code{"lognorm"}.}
\item{...}{For \code{sosc_prior}, its parameters as SciPy names them. Otherwise
  \code{formula}, \code{subset}, \code{na.action}, \code{cluster}, \code{weights}, \code{entry},
  \code{after}, \code{inspected} and \code{unit}, as for \code{\link{sosc_sample}}. For \code{update}, the
  arguments to change.}
\item{object, formula., evaluate}{A fit, and as for \code{\link{update}}.}
\item{celsius}{Temperatures. The term is \code{1 / (k * (celsius + 273.15))}, with \code{k} in eV/K.}
\item{scale}{\code{"C"}, \code{"K"} or \code{"F"}. By default the one in the variable's name, as in
  \code{temp_F}, or else Celsius.}
}
\details{
A term's coefficient is on the log hazard. A factor, text or logical has one for each level but its
first, named as in \code{lot[B]}. Interactions, ordered factors and the like have the columns and names
of \code{\link{model.matrix}}. The baseline is for \code{reference}: each factor's first level, and each
number's mean. Products follow from those. See \code{\link{sosc_at}} for other conditions.

Frailty cannot be fitted with late entry or inspections. With inspections and a load, the components
of a system must have the same covariates and entry.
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
\item{reference, conditions}{The covariates' values for the baseline, and the printed lines on them.}
\item{life_effects}{For a Weibull or exponential fit with terms, a data frame of their effects on
  life, such as the activation energy, with 95\% Wald intervals. Those of \code{summary} are
  made as its others are.}
\item{fixed, posterior}{The values that were given; under a prior, a data frame of 10,000 draws.}
\item{systems, failures}{Counts. \code{nobs}, and so \code{BIC}, uses the failures, as for
  \code{coxph}.}
\item{variables}{The columns of \code{data} that a formula's fit used, for its residuals.}
\item{notes}{Caveats, each also given as a warning.}
}
\seealso{
\code{\link{summary.sosc_fit}}, \code{\link{predict.sosc_fit}}, \code{\link{plot.sosc_fit}},
\code{\link{residuals.sosc_fit}}, \code{\link{sosc_band}}, \code{\link{sosc_region}},
\code{\link{sosc_lifetime}}, \code{\link{sosc_derive}}, \code{\link{sosc_compare}},
\code{\link{anova.sosc_fit}}
}
\examples{
times <- as.matrix(sosc_data("kim_kvam"))
fit <- sosc_fit(times, "weibull")
coef(fit)
AIC(fit, update(fit, load = "equal"))
update(fit, prior = c(shape = sosc_prior("lognorm", 0.25, scale = 2)))

if (requireNamespace("survival")) {
  eyes <- sosc_fit(Surv(time, status) ~ trt + cluster(id), survival::diabetic)
  update(eyes, . ~ . + laser, frailty = TRUE)
}
}
