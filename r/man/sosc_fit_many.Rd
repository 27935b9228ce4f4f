\name{sosc_fit_many}
\alias{sosc_fit_many}
\alias{[[.sosc_batch}
\alias{[.sosc_batch}
\alias{as.list.sosc_batch}
\alias{as.data.frame.sosc_batch}
\alias{coef.sosc_batch}
\alias{tidy.sosc_batch}
\alias{summary.sosc_batch}
\title{Fit Many Samples}
\description{
Fits one model to each sample, far faster than a loop. A sample that cannot be fitted gets a row
with the reason, and the batch one warning. With a formula, a bad row of the data is an error, which
names its sample.
}
\usage{
sosc_fit_many(samples, baseline = "nonparametric", load = NULL, n = NULL,
              end = NULL, y = NULL, until = NULL, along = 1, level = NULL,
              draws = NULL, seed = NULL, workers = NULL, progress = FALSE,
              keep = TRUE, ..., data = NULL, by = NULL, covariates = NULL,
              stress = NULL, frailty = FALSE, fixed = NULL, prior = NULL)
}
\arguments{
\item{samples}{A list of samples, matrices or data frames, or a 3-D array. Names label the samples.
  Or a formula with a row a component, with \code{data} and \code{by}.}
\item{data}{The formula's data.}
\item{by}{What sample each row is of: an expression in \code{data}, a list of such, or names of
  columns. Rows of different samples are of different systems, whatever their labels.}
\item{baseline, load, y, until, covariates, stress, frailty, ...}{As for \code{\link{sosc_fit}}.}
\item{n, end}{As for \code{\link{sosc_sample}}, for each sample that is given as times.}
\item{fixed, prior}{As for \code{\link{sosc_fit}}.}
\item{along}{The dimension of an array that counts the samples: 1 for
  \code{[sample, system, failure]}, as in Python, or 3 for \code{[system, failure, sample]}, which
  \code{\link{replicate}} and \code{\link{simplify2array}} make.}
\item{level, draws}{With a level, each sample also gets its \code{\link{sosc_band}}.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
\item{workers}{The number of threads, by default all usable cores. It does not change the result.}
\item{progress}{Whether to show a progress bar.}
\item{keep}{Whether to keep the samples, which a fit's curves, bands and profile intervals need.}
}
\value{
An object of class \code{sosc_batch}. After \code{$}, the matrix \code{alpha} has a row a sample, and
\code{loglik}, \code{ok}, \code{errors} and \code{bands} an entry a sample. \code{coef} gives a matrix of
estimates. \code{as.data.frame}, \code{tidy} and \code{summary} give them with their errors.
With covariates, each row's baseline is for that sample's own reference, which is in columns such as
\code{temp_reference}.

It acts as a list of fits. \code{batch[[i]]}, by place or name, is one fit, or signals why there is
none. \code{batch[i]}, \code{as.list} and \code{lapply} have \code{NULL} for such a sample.
}
\examples{
set.seed(1)
samples <- replicate(50, as.matrix(sosc_simulate(20, 3, c(1, 2, 3))))
batch <- sosc_fit_many(samples, "exponential", along = 3)
colMeans(batch$alpha)
head(as.data.frame(batch))
confint(batch[[7]])

if (requireNamespace("survival")) {
  sosc_fit_many(Surv(time, status) ~ trt + cluster(id), data = survival::diabetic, by = laser)
}
}
