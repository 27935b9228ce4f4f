\name{sosc_data}
\alias{sosc_data}
\title{Published Data}
\description{The data sets that come with the Python package.}
\usage{
sosc_data(name, ...)
}
\arguments{
\item{name}{One of:
  \describe{
  \item{\code{"aircraft"}}{13 aircraft components, stopped at the 10th failure; hours.
    Mann and Fertig (1973).}
  \item{\code{"capacitors"}}{8 groups of 8 glass capacitors, each stopped at its 4th failure, with
    \code{temperature} (degrees Celsius) and \code{voltage}; hours. No load is shared. Meeker and
    Escobar (1998), by way of \pkg{survival}.}
  \item{\code{"cracks"}}{167 turbine parts that were inspected 8 times for cracks; days. From the
    same source.}
  \item{\code{"kim_kvam"}}{20 simulated systems of 3. Table 1 of Kim and Kvam (2004).}
  \item{\code{"diabetic"}}{Months to loss of vision in both eyes of 197 patients. Huster,
    Brookmeyer and Self (1989), by way of \pkg{survival}. A fit that models neither treatment nor
    frailty takes them for load sharing.}
  \item{\code{"insulating_fluid"}}{Minutes to the breakdown of an insulating fluid. Meeker and
    Escobar (1998), by way of \pkg{survival}.}
  \item{\code{"pump_log"}}{Seven years of simulated work orders from 36 stations of 3 pumps; days.}
  }}
\item{...}{For \code{"kim_kvam"}, \code{sample}: 1 (the default) or 2. For
  \code{"insulating_fluid"}, \code{voltage}: 26, 30, 34 or 38 kV. For \code{"diabetic"},
  \code{covariates = TRUE} adds \code{treated}.}
}
\value{A \code{\link{sosc_sample}}; for the insulating fluid, a vector of times.}
\examples{
sosc_data("kim_kvam", 2)
sosc_data("insulating_fluid", voltage = 34)
}
