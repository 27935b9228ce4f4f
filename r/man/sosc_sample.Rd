\name{sosc_sample}
\alias{sosc_sample}
\alias{sosc_spacings}
\alias{sosc_components}
\alias{sosc_progressive}
\alias{sosc_records}
\alias{as.matrix.sosc_sample}
\alias{as.data.frame.sosc_sample}
\title{Failure Times of Systems}
\description{
Makes a sample from a row a system, the gaps between failures, a row a component, a progressively
type-II censored test, or upper \eqn{k}-records.
}
\usage{
sosc_sample(x, data = NULL, n = NULL, end = NULL, ..., covariates = NULL)
sosc_spacings(spacings, n = NULL, end = NULL, covariates = NULL)
sosc_components(system, time, failed = NULL, n = NULL, covariates = NULL,
                entry = NULL, after = NULL, inspected = NULL, unit = NULL, mode = NULL)
sosc_progressive(times, removed)
sosc_records(values, k = 1)

\method{as.matrix}{sosc_sample}(x, ...)
\method{as.data.frame}{sosc_sample}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{x}{One of:
  \itemize{
  \item a matrix or data frame with a row a system, a list with a vector a system, or a vector for
    one system. The order within a system is free, and \code{NA} is a failure that was not seen;
  \item a formula with a row a component: \code{Surv(time, failed) ~ cluster(system)}, or
    \code{time ~ cluster(system)} if all failed. With \code{~ 1}, or a bare \code{Surv} object, all
    are of one system. Other terms are covariates. \code{Surv(start, stop, failed)} gives late entry,
    or a log with \code{id} (see \code{\link{sosc_runs}}).
    \code{Surv(lower, upper, type = "interval2")} or \code{type = "left"} gives inspections;
  \item a formula with a row a system: \code{cbind(first, second) ~ 1}, or with terms;
  \item a fit, whose sample is returned, or a sample.
  }}
\item{data}{A data frame, list or environment with the formula's variables.}
\item{n}{The number of components: one number, or one a system, matched by name where it and the
  systems have names. By default the number of columns, or of the system's rows. Components without
  a row leave at their system's last time.}
\item{end}{With a row a system, the time until which survivors were watched: one, or one a system.
  By default the system's last failure.}
\item{spacings}{The gaps between failures, with a row a system.}
\item{system}{Each component's system. Systems are ordered by a factor's levels, or else by their
  labels, as in the C locale.}
\item{time}{Each component's time.}
\item{failed}{1 or \code{TRUE} for a failure; 0 or \code{FALSE} for a suspension, which does not
  change the stage. By default all failed.}
\item{covariates}{Without a formula, a data frame or named list with a value a row.}
\item{entry}{The age at which watching began: one, or one a row. A failure at or before it sets the
  stage, and is not counted.}
\item{after}{With a row a component, the last age at which a failed one was seen working. 0 means
  before the first inspection, and \code{NA} that the time is exact.}
\item{inspected}{A period, or the times of the inspections: each failure came since the inspection
  before its time. Give a single inspection in a list, as \code{list(500)}.}
\item{unit}{The unit of time, for summaries and plots.}
\item{times}{The ordered failures of one test, or a row for each test.}
\item{removed}{The number of survivors removed at each failure.}
\item{values}{One sequence of records, or a row for each.}
\item{k}{The order of the records.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{mode}{How each failure came about, for \code{\link{sosc_fit}}. With a formula, give
  \code{modes}.}
\item{...}{For \code{sosc_sample}, by their full names: \code{entry}, \code{after}, \code{inspected}
  and \code{unit}, of which a formula looks for the first two in \code{data}; and
  \describe{
  \item{\code{formula}}{Another name for \code{x}.}
  \item{\code{cluster}}{Each row's system, in place of the term \code{cluster()}.}
  \item{\code{weights}}{How many like systems each one stands for: a whole number, the same in all
    its rows. Without a cluster, how many like components a row stands for.}
  \item{\code{id}}{Each row's component, if one has several rows of \code{Surv(start, stop, failed)}.}
  \item{\code{subset}}{The rows of a formula's data to keep: a logical, or their numbers.}
  \item{\code{na.action}}{A function such as \code{\link{na.omit}}, which drops rows.}
  }}
}
\details{
Times are positive and finite. With a row a component, or in a covariate, an \code{NA} is an error that
names the row, whatever \code{options("na.action")} is. Rows are dropped only if \code{na.action} is
given, and a note then lists them. Leaving out part of a system gets a note too, since its failures
set the stages of the rest.

A formula takes no \code{strata}, \code{offset} or penalised term.

Tied failures of different systems share the risk set from just before (Breslow). Those of one
system take consecutive stages.
}
\value{
A list of class \code{sosc_sample} with \code{times} (the ordered failures, padded with \code{NA}),
\code{n}, \code{end}, the counts \code{systems}, \code{components}, \code{failures},
\code{suspensions} and \code{stages}, the systems' \code{labels} if any, \code{covariates}, \code{unit},
\code{kind}, \code{source} and \code{notes}.

\code{as.matrix} gives \code{times}. \code{as.data.frame} has a row for each failure and each group
of suspensions, with \code{system}, \code{time}, \code{failed} and \code{count}, and any
\code{entry}, \code{after} and covariates.
}
\seealso{\code{\link{sosc_runs}}, \code{\link{sosc_read}}, \code{\link{sosc_simulate}}, \code{\link{sosc_data}}}
\examples{
pumps <- sosc_sample(rbind(c(3.1, 4.0), c(5.2, NA)), n = 3, end = 6)
pumps
as.data.frame(pumps)
as.matrix(sosc_spacings(rbind(c(3.1, 0.9), c(5.2, 0.4))))
sosc_components(c("a", "a", "b", "b"), c(3.1, 4.0, 5.2, 6), c(1, 1, 1, 0))
sosc_sample(rbind(c(100, 300), c(200, 200)), inspected = 100, covariates = list(lot = c("A", "B")))
sosc_progressive(c(0.19, 0.78, 0.96), removed = c(0, 3, 2))
sosc_records(c(1.2, 2.9, 3.3))
}
