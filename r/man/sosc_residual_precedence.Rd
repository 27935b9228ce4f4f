\name{sosc_residual_precedence}
\alias{sosc_residual_precedence}
\alias{as.data.frame.sosc_precedence}
\title{Which of Two Designs Outlives the Other}
\description{
Estimates \eqn{P(X > Y | X > t, Y > t)} from two independent, uncensored samples. Above one half, a
unit of design \code{x} that has reached age \eqn{t} tends to outlive one of design \code{y}.
}
\usage{
sosc_residual_precedence(x, y, t = NULL, method = "kernel", bandwidth = "cv",
                         log = TRUE, bias_draws = 0, level = 0.95, seed = NULL)

\method{as.data.frame}{sosc_precedence}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{x, y}{Vectors of lifetimes, without \code{NA}. For \code{as.data.frame}, \code{x} is a result.}
\item{t}{The ages. By default a grid from 0 to where few survive.}
\item{method}{\code{"kernel"} or \code{"empirical"}.}
\item{bandwidth}{\code{"cv"}, \code{"rule"}, or half-widths on the smoothing scale: one, a pair for
  \code{x} and \code{y}, or the \code{bandwidth} of a result.}
\item{log}{Whether to smooth the logarithms.}
\item{bias_draws}{The number of bootstrap draws that correct the bias of smoothing.}
\item{level}{The level of the pointwise intervals.}
\item{seed}{By default the draws follow \code{\link{set.seed}}. A whole number gives the result of
  that \code{rng} in Python, and leaves the random numbers of R alone.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{Not used.}
}
\value{
A list of class \code{sosc_precedence}. It has \code{t}, \code{estimate}, \code{stderr},
\code{lower}, \code{upper}, \code{survivors_x} and \code{survivors_y}, which \code{as.data.frame}
gives too, and \code{bandwidth} and \code{notes}. Where a sample has no survivor the estimate is
\code{NA}.
}
\seealso{\code{\link{plot.sosc_precedence}}}
\examples{
low <- sosc_data("insulating_fluid", 30)
high <- sosc_data("insulating_fluid", 34)
found <- sosc_residual_precedence(low, high, bandwidth = "rule")
found
plot(found, labels = c("30 kV", "34 kV"))
}
