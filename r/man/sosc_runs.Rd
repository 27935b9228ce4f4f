\name{sosc_runs}
\alias{sosc_runs}
\alias{sosc_outages}
\title{Logs of Repaired Systems}
\description{
Makes a sample from a log: a row for each time that a part ran, or for each time that a position was
out. A system's stage is \code{n}, less the parts that run, plus 1. So a planned stop shifts load as a
failure does.
}
\usage{
sosc_runs(system, start, stop, failed, n = NULL, component = NULL, age = NULL,
          covariates = NULL, position = NULL, unit = NULL, mode = NULL)
sosc_outages(system, position, down, up, failed = NULL, n = NULL, start = 0,
             end = NULL, restores = "new", systems = NULL, unit = NULL,
             mode = NULL)
}
\arguments{
\item{system}{The label of each row's system.}
\item{start, stop}{When a run began and ended, on its system's clock or as dates, which become days.
  For outages, \code{start} is when watching began: one value, or one a system.}
\item{failed}{1 or \code{TRUE} for a failure, and 0 or \code{FALSE} for any other stop. By default
  each outage is a failure.}
\item{n}{The parts that carry load when none is out: one number, or one a system. By default the most
  that ever run at once, or for outages the number of positions in the log.}
\item{component}{Labels of parts. Runs with one label are one part, which ages only while it runs, in
  any system. By default each run is a new part.}
\item{age}{A part's age at its first run; by default 0.}
\item{covariates}{A data frame or named list, with a value a run. To change one, split the run and
  label its part.}
\item{position}{Where in its system the part sits. With \code{NULL} for outages, the parts' ages are
  unknown, so time is the system's age.}
\item{mode}{How each failure came about, for \code{\link{sosc_fit}}.}
\item{unit}{The unit of time, for summaries and plots.}
\item{down, up}{When an outage began and ended. An \code{NA} in \code{up} is still out at the end.}
\item{end}{Until when the systems were watched: one value, or one a system. It is required, unless
  \code{systems} has it.}
\item{restores}{\code{"new"} or \code{"old"}, or one for each outage: whether the part comes back as
  new, or as old as it was.}
\item{systems}{A data frame with a row for each system, even one without an outage: its label first,
  then any of \code{start}, \code{end}, \code{n} and covariates. Or the labels alone.}
}
\details{
A position that is not out is taken as running, and as new at \code{start}.

A formula gives a log too: \code{Surv(start, stop, failed) ~ cluster(system)} with \code{id} for each
row's component. As for \code{coxph}, a row's times are then the component's age, and also its
system's clock. So a repair renews nothing. For parts that are replaced, use \code{sosc_runs}.
}
\value{A \code{\link{sosc_sample}}. \code{as.data.frame} gives its runs, and \code{plot} its timeline.}
\seealso{\code{\link{sosc_read}}, \code{\link{sosc_fit}}}
\examples{
sosc_runs("A", start = c(0, 0, 12), stop = c(10, 30, 30), failed = c(1, 0, 0))

log <- suppressWarnings(sosc_outages(
  c("A", "B"), c("left", "right"), down = c(10, 25), up = c(12, 26), end = 30,
  systems = c("A", "B", "C")
))
as.data.frame(log)
plot(log)
}
