\name{sosc_fit_many}
\alias{sosc_fit_many}
\alias{[[.sosc_batch}
\alias{[.sosc_batch}
\alias{as.list.sosc_batch}
\alias{as.data.frame.sosc_batch}
\alias{coef.sosc_batch}
\alias{tidy.sosc_batch}
\alias{summary.sosc_batch}
\alias{confint.sosc_batch}
\alias{glance.sosc_batch}
\alias{plot.sosc_batch}
\title{Fit Many Samples}
\description{
Fits one model to each sample, far faster than a loop. A sample that cannot be fitted gets a row
with the reason, and the batch one warning. So does one that has a bad row in a formula's data. With
\code{intervals}, each row also has limits, a p-value and a life.
}
\usage{
sosc_fit_many(samples, baseline = "nonparametric", load = NULL, n = NULL,
              end = NULL, y = NULL, until = NULL, along = 1, level = NULL,
              draws = NULL, seed = NULL, workers = NULL, progress = FALSE,
              keep = TRUE, ..., data = NULL, by = NULL, covariates = NULL,
              stress = NULL, frailty = FALSE, fixed = NULL, prior = NULL,
              intervals = NULL, method = "adjusted", side = "both",
              needed = NULL, p = 0.1, t = NULL, at = NULL, acts_on = "hazard",
         mode = NULL, common_cause = NULL, robust = FALSE)

\method{tidy}{sosc_batch}(x, conf.int = FALSE, conf.level = 0.95, method = NULL, ...,
     side = "both")
\method{confint}{sosc_batch}(object, parm = NULL, level = 0.95, method = NULL, ...,
        side = "both")
\method{plot}{sosc_batch}(x, quantity = NULL, sort = TRUE, ...)
}
\arguments{
\item{samples}{A list of samples, matrices or data frames, or a 3-D array. Names label the samples.
  Or a formula with a row a component, with \code{data} and \code{by}.}
\item{data}{The formula's data.}
\item{by}{What sample each row is of: an expression in \code{data}, a list of such, or names of
  columns. Rows of different samples are of different systems, whatever their labels.}
\item{baseline, load, y, until, covariates, stress, frailty, acts_on, mode, common_cause, robust, ...}{As for \code{\link{sosc_fit}}.}
\item{n, end}{As for \code{\link{sosc_sample}}, for each sample that is given as times. With a
  formula, \code{n} may also be a column of \code{data}, or a vector that names the samples.}
\item{intervals}{A confidence level. The table then has each parameter's limits, the \code{pvalue} of no
  load sharing, and a \code{life} with its limits.}
\item{method, side}{As for \code{\link{confint.sosc_fit}}. For \code{"adjusted"}, a nonparametric fit takes
  \code{"profile"}. \code{NULL} is the batch's own method.}
\item{needed}{The life is that of a system which needs so many components; by default of one component.}
\item{p}{The share that has failed by that life, so by default it is B10.}
\item{t}{A time at which to give the \code{reliability} too.}
\item{at}{A named list of the covariates' values that each row's baseline, life, band and fit are for.}
\item{x, object}{A batch.}
\item{conf.int, conf.level}{Whether to add each parameter's limits, and at what level.}
\item{parm}{The parameters, by name or place; by default all.}
\item{quantity}{A parameter, \code{"life"} or \code{"reliability"}; by default the life, or else the load.}
\item{sort}{Whether to order the samples by their estimates.}
\item{fixed, prior}{As for \code{\link{sosc_fit}}.}
\item{along}{The dimension of an array that counts the samples: 1 for
  \code{[sample, system, failure]}, as in Python, or 3 for \code{[system, failure, sample]}, which
  \code{\link{replicate}} and \code{\link{simplify2array}} make.}
\item{level, draws}{With a level, each sample also gets its \code{\link{sosc_band}}. For \code{confint},
  the level of its limits.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
\item{workers}{The number of threads, by default all usable cores. It does not change the result.}
\item{progress}{Whether to show a progress bar.}
\item{keep}{Whether to keep the samples, which a fit's curves, bands and profile intervals need.}
}
\value{
An object of class \code{sosc_batch}. After \code{$}, the matrix \code{alpha} has a row a sample, and
\code{loglik}, \code{ok}, \code{errors} and \code{bands} an entry a sample. \code{coef} gives a matrix of
estimates. \code{as.data.frame}, \code{tidy} and \code{summary} give the whole table, with each row's
\code{systems}, \code{failures} and \code{notes}, and the columns of \code{by} in their own types.
\code{confint} has a row for each sample and parameter, and \code{glance} one for each sample.
Without \code{at}, each row's baseline is for that sample's own reference, which is in columns such as
\code{temp_reference}.

It is a list of fits. \code{batch[[i]]}, by place or name, is one fit, or signals why there is
none. \code{batch[i]}, \code{for} and \code{lapply} have \code{NULL} for such a sample. To compare two
batches use \code{all.equal}, since \code{identical} tells copies apart. To walk one that was saved
by version 0.1 with \code{for}, take \code{batch[]}.
}
\examples{
model <- sosc_model(3, "weibull", "power", shape = 2, scale = 900, a = 2)
samples <- simulate(model, 20, seed = 1, systems = 15)
batch <- sosc_fit_many(samples, "weibull", "power", intervals = 0.95, needed = 2)
batch
head(confint(batch, "a"))
plot(batch, "a")
confint(batch[[7]])

if (requireNamespace("survival")) {
  sosc_fit_many(Surv(time, status) ~ trt + cluster(id), data = survival::diabetic, by = laser)
}
}
