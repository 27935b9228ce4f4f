\name{sosc_plan}
\alias{sosc_plan}
\alias{as.data.frame.sosc_plan}
\alias{summary.sosc_plan}
\title{How Many Systems to Test, and for How Long}
\description{
Simulates a test for each combination of \code{systems}, \code{failures} and \code{end}, and analyses
each simulated sample as a real one would be.
}
\usage{
sosc_plan(model, systems, failures = NULL, end = NULL, level = 0.95, draws = NULL,
          seed = NULL, baseline = NULL, load = NULL, needed = NULL, progress = NULL)

\method{as.data.frame}{sosc_plan}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{model}{A \code{\link{sosc_model}}, or a parametric fit whose estimates are taken as true.}
\item{systems}{The numbers of systems on test.}
\item{failures, end}{Each system is stopped at this failure, or at this time if it comes first.
  \code{NA} is the last failure, or no such time.}
\item{level}{The confidence level. The test of load sharing has the size \code{1 - level}.}
\item{draws, seed}{The simulated tests for each row, by default 2,000, and their seed, which is fixed
  unless it is given.}
\item{baseline, load}{What will be fitted. By default those of the model, but that a known load gives
  way to \code{"free"}.}
\item{needed}{Judge the precision by the B10 life of a system that needs so many components. By
  default it is that of one component.}
\item{progress}{Whether to show a bar.}
\item{x}{The result.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
As a data frame, a row for each design: the expected \code{failures} and \code{duration}; the
\code{power} to show load sharing; the \code{precision}, a factor that the estimate of B10 is right to
in the share \code{level} of tests; and \code{no_estimate}, the share of tests that give none.
}
\examples{
model <- sosc_model(3, "weibull", "power", shape = 2, scale = 900, a = 2)
plan <- sosc_plan(model, c(5, 10, 20), failures = 2:3, draws = 100)
plan
plot(plan)
}
