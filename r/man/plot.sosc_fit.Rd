\name{plot.sosc_fit}
\alias{plot.sosc_fit}
\alias{plot.sosc_sample}
\alias{plot.sosc_band}
\alias{plot.sosc_lifetime}
\alias{plot.sosc_region}
\alias{plot.sosc_residuals}
\alias{plot.sosc_precedence}
\alias{plot.sosc_model}
\alias{plot.sosc_designs}
\alias{plot.sosc_forecast}
\alias{plot.sosc_plan}
\alias{autoplot.sosc_result}
\alias{autoplot.sosc_residuals}
\title{Plots}
\description{
Each draws one plot in base graphics, and changes no graphical parameter. A lifetime is drawn beside
what independent components would give. Residuals should follow the diagonal. A sample is drawn
as a timeline, with a lane for each position.

With \pkg{ggplot2}, \code{autoplot(x, ...)} gives the same plot as a \code{ggplot}. It takes the
arguments below that choose the picture, and \code{label} and \code{color}.
}
\usage{
\method{plot}{sosc_fit}(x,
     which = c("load", "hazard", "probability", "life", "conditions", "failures",
               "gaps"),
     ..., covariate = NULL, newdata = NULL, level = 0.95)
\method{plot}{sosc_sample}(x, systems = NULL, ..., schedule = NULL)
\method{plot}{sosc_band}(x, ..., reliability = FALSE)
\method{plot}{sosc_lifetime}(x, ..., level = 0.95)
\method{plot}{sosc_region}(x, parm = NULL, ...)
\method{plot}{sosc_residuals}(x, ...)
\method{plot}{sosc_precedence}(x, labels = NULL, ..., label = NULL)
\method{plot}{sosc_designs}(x, ...)
\method{plot}{sosc_forecast}(x, ...)
\method{plot}{sosc_plan}(x, quantity = "power", ...)
}
\arguments{
\item{x}{The result.}
\item{which}{The load by stage with 95\% intervals; a survivor's hazard in each stage; the
  baseline on its family's paper; a component's median and B10 life against a covariate; its cdf
  under several conditions; the mean count of a system's failures through time, beside the model's; or
  the count of failures that came soon after another, which shows a common cause. On the plot of
  life, the model moves each failure and suspension to the plot's other conditions.}
\item{systems}{The labels of the systems to draw; by default the first few.}
\item{schedule}{The name of a covariate with a \code{\link{sosc_schedule}}, to draw its steps with the
  failures on them in place of the timeline.}
\item{covariate}{For \code{"life"}, the covariate's name. By default the stress, or else the first
  with a log or Arrhenius term, or else the first. The others stay as \code{\link{sosc_at}} set them.
  One that is in an interaction or a polynomial is refused: use \code{"conditions"}.}
\item{newdata}{For \code{"conditions"}, a data frame with a row a curve, as for
  \code{\link{predict.sosc_fit}}.}
\item{level}{The level of the pointwise intervals.}
\item{reliability}{Whether to draw the reliability, in place of the probability of failure.}
\item{quantity}{\code{"power"}, \code{"precision"}, \code{"failures"}, \code{"duration"} or
  \code{"no_estimate"}.}
\item{label}{The name of the estimate in the legend. Every plot takes it.}
\item{parm}{Two parameters, by name or place; by default the last two. The region drawn is the one
  for those two, whatever the others are.}
\item{labels}{Names for the two samples.}
\item{...}{Arguments of \code{\link{plot.default}} for the frame, such as \code{main} and
  \code{xlim}, and these:
  \describe{
  \item{\code{col}, \code{color}}{The colour of the estimate, or one a stage or condition.}
  \item{\code{lwd}, \code{lty}}{The width and the type of its line.}
  \item{\code{legend}}{A position such as \code{"topleft"}, or \code{FALSE}. By default it goes
    where it hides least.}
  \item{\code{add}}{\code{TRUE} draws into the present plot, in the next colour.}
  }}
}
\value{\code{x}, invisibly.}
\examples{
systems <- sosc_data("kim_kvam")
fit <- sosc_fit(systems, "weibull")
plot(fit)
plot(fit, "probability")
plot(sosc_lifetime(fit), xlab = "years")

plot(sosc_band(sosc_fit(systems), draws = 1000))
plot(sosc_band(fit, draws = 1000), label = "Weibull", add = TRUE)

aged <- sosc_fit(sosc_data("capacitors"), "weibull", "none", covariates = "log(voltage)")
plot(aged, "life")
plot(aged, "conditions", newdata = data.frame(voltage = c(200, 350)))
}
