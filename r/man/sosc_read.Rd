\name{sosc_read}
\alias{sosc_read}
\title{Read a Sample from a File or a Data Frame}
\description{
Reads CSV, TSV, aligned text, xlsx or a data frame. What is not given is found from the file, and printing the
sample tells how it was read. Where the file is ambiguous, the error names the line, and
offers the arguments under which the file reads, each with its counts. A column is given by its name or its place, from 1.

Every column is used, or named in \code{ignore}, or named in a warning with the arguments that it
could be.
}
\usage{
sosc_read(path, n = NULL, end = NULL, layout = NULL, gaps = NULL, time = NULL,
          system = NULL, failed = NULL, failed_value = NULL, removed = NULL,
          count = NULL, ignore = NULL, start = NULL, date_format = NULL,
          header = NULL, skip = 0, delimiter = NULL, decimal = NULL,
          encoding = NULL, sheet = NULL, by = NULL, ..., covariates = NULL,
          entry = NULL, after = NULL, inspected = NULL, unit = NULL,
          errors = "raise", suspended = NULL, left_censored = NULL,
          left_value = NULL, empty_after = NULL, missing = NULL, factors = NULL,
          fill = NULL, omit_empty = NULL, position = NULL, component = NULL,
          age = NULL, down = NULL, up = NULL, restores = NULL, systems = NULL,
          schedules = NULL, mode = NULL, shipping = NULL)
}
\arguments{
\item{path}{The file, or a data frame, which is read as its CSV would be. A \code{difftime} is taken
  in days, and a right-censored \code{Surv} column as times with their statuses.}
\item{n, end}{As for \code{\link{sosc_sample}}, or the name of a column.}
\item{layout}{What a row is: \code{"systems"}, \code{"components"} or \code{"records"}, whose
  \eqn{k} is then \code{n}. Where the cells count components: \code{"counts"}, \code{"readouts"},
  \code{"inspected"} or \code{"nevada"}. For a log: \code{"runs"} or \code{"outages"}.}
\item{gaps}{Whether the values are the gaps between a system's failures.}
\item{time}{The column of times, or several for a row a system.}
\item{system}{The column of the systems' labels.}
\item{failed}{The column of statuses, or one for each column of times.}
\item{failed_value}{The statuses that mean a failure. All others mean a suspension.}
\item{removed}{The column of removals, for progressive censoring.}
\item{count}{The column that says how many components a row stands for.}
\item{ignore}{Columns to leave out.}
\item{start}{For times written as dates, time zero: a \code{Date}, a date-time, its text, or a
  column. Times are then in days. A number or a column of numbers is a meter's first reading.}
\item{date_format}{The form of dates, such as \code{"\%d.\%m.\%Y"}, or \code{"excel"} for
  a spreadsheet's count of days. By default it is the one form that fits.}
\item{header}{Whether the first row holds the names of the columns.}
\item{skip}{The number of lines before that row.}
\item{delimiter}{A character, \code{"tab"}, or \code{"space"} for aligned text.}
\item{decimal}{\code{"."} or \code{","}.}
\item{encoding}{A name such as \code{"cp1251"}.}
\item{sheet}{A workbook's sheet, by name or place.}
\item{by}{A column, or several, whose labels part the rows into groups.}
\item{errors}{With \code{by} and \code{"keep"}, a group that has a bad row gets its error in place of
  a sample, and \code{\link{sosc_fit_many}} reports it.}
\item{covariates}{The columns of covariates. Text is a factor. A data frame's factor stays one, even
  of numbers, and keeps the order of its levels.}
\item{entry}{The column of ages at which watching began. For times written as dates, a column or a
  \code{Date}.}
\item{after}{The column of last ages at which a failed component was seen working.}
\item{inspected, unit}{As for \code{\link{sosc_sample}}.}
\item{suspended}{The column with the times of suspensions, beside those of failures; or with their
  counts, where cells count.}
\item{left_censored}{The column that says whether a failure came at some time before its own.}
\item{left_value}{The values that mean so, in that column or else in the status.}
\item{shipping}{In a Nevada chart, \code{"at-once"} if a row's units all start together, or
\code{"evenly"} if they were shipped all through their period.}
\item{empty_after}{What a failure's empty lower bound stands for: \code{"start"} for any time before,
  or \code{"time"} for exactly its time.}
\item{missing}{Codes among the times that mean no failure, such as 9999.}
\item{factors}{Covariates whose values are names, even those such as 4140 or NA.}
\item{fill}{Columns in which an empty cell repeats the one above, as merged cells do.}
\item{omit_empty}{Leave out the rows that have no value in one of these columns.}
\item{position, component, age, down, up}{The columns of a log, as for \code{\link{sosc_runs}}. A run
  lasts from \code{start} to \code{time}.}
\item{restores}{\code{"new"}, \code{"old"}, or a column of those.}
\item{systems}{For outages, a file or data frame with a row for each system.}
\item{schedules}{A named list of covariates that change with time. Each is a
  \code{\link{sosc_schedule}}, or a list of them by the systems' labels.}
\item{mode}{The column that says how each failure came about.}
\item{...}{Not used.}
}
\value{A \code{\link{sosc_sample}}. With \code{by}, a named list of them for
  \code{\link{sosc_fit_many}}.}
\examples{
path <- tempfile(fileext = ".csv")
writeLines(c("rig;hours;state", "A;3,1;broke", "A;4,5;fine", "B;5,2;broke"), path)
sosc_read(path, system = "rig", time = "hours", failed = "state", failed_value = "broke")
sosc_read(data.frame(hours = c(120, 260, 300), status = c("F", "F", "S")))
}
