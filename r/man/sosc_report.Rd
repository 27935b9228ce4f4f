\name{sosc_report}
\alias{sosc_report}
\title{A Report as One HTML File}
\description{
Writes the verdict on load sharing, B10 and mean life with limits, the model and its checks, the plots,
the caveats, the data as it was read, and the call that made it. The Python side needs Matplotlib.
}
\usage{
sosc_report(fit, path, needed = NULL, level = 0.95, title = NULL, seed = NULL,
            include = NULL, brief = FALSE)
}
\arguments{
\item{fit}{A \code{\link{sosc_fit}}.}
\item{path}{The file to write.}
\item{needed}{The components that a system needs to run, as for \code{\link{sosc_lifetime}}.}
\item{level}{The confidence level. Tests have the size \code{1 - level}.}
\item{title}{The heading.}
\item{seed}{Of its simulations. It is fixed unless it is given.}
\item{include}{A list of results to show too. Those of \code{\link{sosc_policies}},
  \code{\link{sosc_availability}} or \code{\link{sosc_forecast}} give the decision that it opens with.}
\item{brief}{\code{TRUE} for one printed page: the decision, how sure it is, one picture and the caveats.}
}
\value{\code{path}, invisibly.}
\examples{
\donttest{
fit <- sosc_fit(sosc_data("kim_kvam"), "weibull")
sosc_report(fit, tempfile(fileext = ".html"), needed = 2)
}
}
