\name{sosc_residual_precedence}
\alias{sosc_residual_precedence}
\alias{as.data.frame.sosc_precedence}
\title{Which of Two Designs Outlives the Other}
\description{
Estimates \eqn{P(X > Y | X > t, Y > t)} from two independent samples. Above one half, a
unit of design \code{x} that has reached age \eqn{t} tends to outlive one of design \code{y}.
}
\usage{
sosc_residual_precedence(x, y, t = NULL, method = "kernel", bandwidth = "cv",
                         log = TRUE, bias_draws = 0, level = 0.95, seed = NULL,
                         x_failed = NULL, y_failed = NULL, horizon = NULL,
                         search = NULL, side = "both")

\method{as.data.frame}{sosc_precedence}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{x, y}{Each a vector of lifetimes without \code{NA}, a right-censored \code{Surv}, or a
  \code{\link{sosc_sample}} whose components are taken as independent. For \code{as.data.frame},
  \code{x} is a result.}
\item{t}{The ages. By default a grid from 0 to where few survive.}
\item{method}{\code{"kernel"} or \code{"empirical"}.}
\item{bandwidth}{\code{"cv"}, \code{"rule"}, or half-widths on the smoothing scale: one, a pair for
  \code{x} and \code{y}, or the \code{bandwidth} of a result.}
\item{log}{Whether to smooth the logarithms.}
\item{bias_draws}{The number of bootstrap draws that correct the bias of smoothing.}
\item{level}{The level of the pointwise intervals.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
\item{x_failed, y_failed}{For a vector of lifetimes: 1 or \code{TRUE} for a failure, 0 or
  \code{FALSE} for a suspension.}
\item{horizon}{Only pairs whose first failure comes by this time count. With suspensions it
  defaults to the last time at which both samples have a unit at risk.}
\item{side}{\code{"lower"} or \code{"upper"}, for one limit alone at that level. The other is then the
  end of the range.}
\item{search}{The least and the most bandwidth that \code{"cv"} may choose, in units of the rule of
  thumb. \code{c(0, Inf)} is unbounded.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
A list of class \code{sosc_precedence}. It has \code{t}, \code{estimate}, \code{stderr},
\code{lower}, \code{upper}, \code{survivors_x} and \code{survivors_y}, which \code{as.data.frame}
gives too, and \code{horizon}, \code{bandwidth}, \code{search}, \code{on_bound} and \code{notes}.
Where a sample has no survivor, or none fails by the horizon, the estimate is \code{NA}.
}
\seealso{\code{\link{plot.sosc_precedence}}}
\examples{
low <- sosc_data("insulating_fluid", 30)
high <- sosc_data("insulating_fluid", 34)
found <- sosc_residual_precedence(low, high)
found
plot(found, labels = c("30 kV", "34 kV"))

# The same test, had it been stopped after 40 minutes
sosc_residual_precedence(pmin(low, 40), pmin(high, 40), c(0, 5),
                         x_failed = low < 40, y_failed = high < 40)
}
