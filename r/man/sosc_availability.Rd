\name{sosc_availability}
\alias{sosc_availability}
\alias{sosc_policies}
\alias{sosc_policy}
\alias{sosc_spares}
\alias{predict.sosc_availability}
\alias{confint.sosc_availability}
\alias{as.data.frame.sosc_availability}
\alias{as.data.frame.sosc_policies}
\alias{summary.sosc_availability}
\alias{summary.sosc_policies}
\alias{tidy.sosc_availability}
\alias{tidy.sosc_policies}
\alias{plot.sosc_availability}
\alias{plot.sosc_policies}
\title{Availability, Maintenance Policies and Spares}
\description{
\code{sosc_availability} says how much of the time a repaired system runs, and what keeping it running
takes. \code{sosc_policies} says which way of doing that is cheapest, and how sure that is.
\code{sosc_spares} gives a stock of spare parts, and \code{predict} the chance of no outage by a time.
}
\usage{
sosc_availability(fit, within, needed, ..., n = NULL, repair = NULL, crews = NULL,
                  standby = 0, replace_at = NULL, replace_time = 0, restores = "new",
                  in_outage = "run", costs = NULL, systems = 1, level = 0.95,
                  side = "both", draws = NULL, seed = NULL, workers = NULL)

sosc_policies(fit, within, policies, needed = NULL, ..., n = NULL, repair = NULL,
              crews = NULL, standby = 0, replace_at = NULL, replace_time = 0,
              restores = "new", in_outage = "run", costs = NULL, systems = 1,
              level = 0.95, side = "both", draws = NULL, seed = NULL, workers = NULL)

sosc_policy(policies, name = policies$best)

sosc_spares(availability, probability, lead_time = NULL)

\method{predict}{sosc_availability}(object, times = object$within,
        interval = c("none", "confidence"), ...)

\method{confint}{sosc_availability}(object, parm, level = object$level, ...)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}} or a \code{\link{sosc_model}}.}
\item{within}{The time to look at, from when the system is new. If the data has a unit, any length of time
  may also be a \code{difftime}, or text such as \code{"10 years"}.}
\item{needed}{The components that a system needs to run. With fewer, it is in an outage.}
\item{policies}{A named list. Each entry lists the options in which that policy differs from the other
  arguments. Savings are against the first. For \code{sosc_policy}, the result of \code{sosc_policies}.}
\item{n}{The components that carry load when none is out, if unlike those fitted.}
\item{repair}{How long a failed part is out: one time, downtimes that were seen, or a SciPy distribution
  such as \code{"lognorm:0.5,scale=8"}. By default the log's own downtimes.}
\item{crews}{How many repairs can be under way at once. By default no repair waits.}
\item{standby}{Spares beside the \code{n}, which do not age until they start, and start at once.}
\item{replace_at, replace_time}{The running time at which a part is replaced, and how long that takes. It
  needs no crew, and waits while it would stop the system.}
\item{restores}{\code{"new"} or \code{"old"}: whether a repaired part is as new, or as old as it was.}
\item{in_outage}{\code{"run"} or \code{"stop"}: what the other parts do in an outage.}
\item{costs}{Named amounts: of a \code{failure}, a \code{replacement}, an \code{outage}, a unit of
  \code{downtime} in an outage, and a unit of all time, \code{upkeep}.}
\item{systems}{How many share a stock of spares. The other figures are for one.}
\item{level, side}{The confidence level, and \code{"lower"} or \code{"upper"} for one limit alone.}
\item{draws}{The histories to simulate. By default enough for a standard error under 1\%.}
\item{seed, workers}{Their seed, which is fixed unless it is given, and the threads.}
\item{name}{Of a policy.}
\item{availability, object}{The result of \code{sosc_availability} or \code{sosc_policy}.}
\item{probability}{That the stock lasts.}
\item{lead_time}{If each spare that is taken is ordered again, the time until it comes.}
\item{times}{By which there is to be no outage.}
\item{interval}{\code{"confidence"} for limits.}
\item{parm}{The names of figures.}
\item{...}{Must be empty.}
}
\value{
\code{sosc_availability} and \code{sosc_policy} give a list with \code{availability}, \code{unavailability},
\code{outages}, \code{failures}, \code{replacements} and \code{cost}: means over \code{within} for one
system. \code{sosc_policies} gives one with \code{best}, \code{probability} and \code{verdict}. Both have
methods for \code{as.data.frame}, \code{tidy} and \code{plot}.
}
\examples{
fit <- sosc_fit(sosc_data("pump_log"), "weibull", "power")
ways <- list("as now" = list(), planned = list(replace_at = 450, replace_time = 1))
costs <- c(failure = 6000, replacement = 2000, downtime = 5000)
ranking <- sosc_policies(fit, "10 years", ways, needed = 2, costs = costs, systems = 36)
ranking
sosc_spares(sosc_policy(ranking), 0.95, lead_time = 42)
}
