\name{model.frame.sosc_fit}
\alias{model.frame.sosc_fit}
\alias{model.matrix.sosc_fit}
\alias{terms.sosc_fit}
\alias{extractAIC.sosc_fit}
\alias{add1.sosc_fit}
\alias{fitted.sosc_fit}
\title{A Fit among R's Model Tools}
\description{
These let \code{\link{drop1}}, \code{\link{add1}} and \code{\link{step}} take a fit to a formula, as they
take one of \code{coxph}. \code{cluster()} is no term: it is never dropped, and the model frame has it as
\code{(cluster)}.
}
\usage{
\method{terms}{sosc_fit}(x, ...)
\method{model.frame}{sosc_fit}(formula, data = NULL, ...)
\method{model.matrix}{sosc_fit}(object, data = NULL, ...)
\method{extractAIC}{sosc_fit}(fit, scale = 0, k = 2, ...)
\method{add1}{sosc_fit}(object, scope, ...)
\method{fitted}{sosc_fit}(object, ...)
}
\arguments{
\item{x, formula, object, fit}{A \code{\link{sosc_fit}}.}
\item{data}{By default that of the fit's call, which must still be there.}
\item{scale, k}{As for \code{\link{extractAIC}}. \code{scale} must be 0.}
\item{scope}{The terms to try.}
\item{...}{For \code{add1}, as for its default method. Otherwise it must be empty.}
}
\value{
As for \code{coxph}. \code{fitted} gives each row's linear predictor, as \code{predict(type = "lp")} does.
The p-values of \code{drop1} and \code{add1} are asymptotic: with few failures, use \code{\link{anova.sosc_fit}}.
}
\examples{
parts <- as.data.frame(sosc_data("capacitors"))
fit <- sosc_fit(Surv(time, failed) ~ temperature + log(voltage) + cluster(system),
                parts, "weibull", "none")
drop1(fit, test = "Chisq")
head(model.matrix(fit))
}
