\name{anova.sosc_fit}
\alias{anova.sosc_fit}
\title{Likelihood Ratio Tests of Terms or Fits}
\description{
For one fit, adds its terms in turn to a model with the same baseline, load, stress and frailty. For
several, tests each against the one before. Each row is a \code{\link{sosc_nested_test}}.
}
\usage{
\method{anova}{sosc_fit}(object, ..., method = "auto", draws = NULL, seed = NULL,
      workers = NULL, test = NULL)
}
\arguments{
\item{object, ...}{Fits to one sample. Of two neighbours, one must be a special case of the other.}
\item{method, draws, seed, workers}{As for \code{\link{sosc_nested_test}}. By default the p-values are
  simulated, which takes seconds. \code{"asymptotic"} takes them from the limit, as \code{coxph}
  does.}
\item{test}{\code{"Chisq"} or \code{"LRT"}, for \code{method = "asymptotic"}.}
}
\value{An \code{anova} table of \code{loglik}, \code{Chisq}, \code{Df} and \code{Pr(>Chisq)}.}
\examples{
fit <- sosc_fit(sosc_data("capacitors"), "weibull", "none",
                covariates = c("arrhenius(temperature)", "log(voltage)"))
anova(fit, method = "asymptotic")
anova(update(fit, baseline = "exponential"), fit, draws = 199)
}
