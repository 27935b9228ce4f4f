\name{sosc_schedule}
\alias{sosc_schedule}
\alias{as.data.frame.sosc_schedule}
\alias{predict.sosc_schedule}
\title{Conditions that Change with Time}
\description{
The steps of a test, a duty cycle or a mission's profile. A schedule stands wherever a covariate's
value does: as a variable of a formula, in \code{covariates}, in \code{\link{sosc_at}} and in
\code{newdata}. Where systems differ, give a list with a schedule for each row.
}
\usage{
sosc_schedule(times, values, period = NULL)

\method{as.data.frame}{sosc_schedule}(x, row.names = NULL, optional = FALSE, ...)
\method{predict}{sosc_schedule}(object, times, ...)
}
\arguments{
\item{times}{When each step begins, on the system's clock. The first is 0. For \code{predict}, the
  times whose values are wanted. A time just at a change has the earlier value.}
\item{values}{A number for each step. Without a period, the last holds for good.}
\item{period}{The time after which the steps repeat.}
\item{x, object}{A schedule.}
\item{row.names, optional, ...}{As for the generic.}
}
\details{
In a formula a schedule can be a term itself, or stand in \code{log} or \code{arrhenius}. For an
interaction, make the sample first, and give \code{sosc_fit} a term such as
\code{covariates = "log(volts)*lot"}.
}
\value{A list of \code{times}, \code{values}, \code{period} and a \code{title}.}
\seealso{\code{\link{sosc_fit}} for \code{acts_on}, \code{\link{sosc_read}}}
\examples{
volts <- sosc_schedule(c(0, 250, 350), c(2, 3, 4))
hours <- c(120, 231, 262, 280, 297, 314, 330, 346, 355, 361, 372, 390)
test <- sosc_sample(matrix(hours), covariates = list(volts = volts))
plot(test, schedule = "volts")
sosc_fit(test, "weibull", covariates = "log(volts)", acts_on = "age", fixed = c(shape = 2))
}
