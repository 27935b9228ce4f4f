# A batch's results as data frames.

as.data.frame.sosc_batch <- function(x, row.names = NULL, optional = FALSE, ...) {
  note_dots(...)
  with_notes(as.data.frame(x$table, row.names), x$notes)
}

parameters_of <- function(batch) {
  names <- names(batch$table)
  names[paste0(names, "_stderr") %in% names]
}

# The columns that say which sample a row is.
keys_of_batch <- function(batch) batch$table[c("sample", fields_of(batch)[["by"]])]

coef.sosc_batch <- function(object, ...) {
  note_dots(...)
  estimates <- as.matrix(object$table[parameters_of(object)])
  structure(estimates, dimnames = list(names(object), colnames(estimates)))
}

tidy.sosc_batch <- function(x, conf.int = FALSE, conf.level = 0.95, method = NULL, ...,
                            side = "both") {
  note_dots(...)
  table <- as.data.frame(x)
  if (!as_flag(conf.int)) {
    note_idle(c("method", "side"), "without conf.int = TRUE")
    return(table)
  }
  limits <- python("batches.limits", x, conf.level, method, side)
  table[names(limits)[-1]] <- limits[-1]
  of_parameters <- outer(c("", "_stderr", "_lower", "_upper"), parameters_of(x), function(a, b) {
    paste0(b, a)
  })
  order <- unique(c(names(table)[1:2], of_parameters, names(table)))
  with_notes(table[order], c(x$notes, attr(limits, "notes")))
}

summary.sosc_batch <- function(object, ...) tidy(object, ...)

confint.sosc_batch <- function(object, parm = NULL, level = 0.95, method = NULL, ...,
                               side = "both") {
  refuse_dots(...)
  terms <- stats::setNames(nm = parameters_of(object))
  terms <- unname(terms[parm %||% seq_along(terms)])
  if (anyNA(terms)) refuse("parm must be among ", toString(parameters_of(object)))
  table <- tidy(object, TRUE, level, method, side = side)
  by_sample <- function(ending) as.double(t(as.matrix(table[sprintf("%s%s", terms, ending)])))
  long <- keys_of_batch(object)[rep(seq_len(nrow(table)), each = length(terms)), , drop = FALSE]
  long[c("term", "estimate", "conf.low", "conf.high")] <- list(
    rep(terms, nrow(table)), by_sample(""), by_sample("_lower"), by_sample("_upper")
  )
  rownames(long) <- NULL
  with_notes(long, attr(table, "notes"))
}

glance.sosc_batch <- function(x, ...) {
  note_dots(...)
  table <- x$table
  counts <- python("batches.counts", x)
  df <- as.integer(round(table$aic / 2 + table$loglik))
  glanced <- data.frame(
    keys_of_batch(x),
    ok = table$ok, systems = counts$systems, nobs = counts$failures, df = df,
    logLik = table$loglik, AIC = table$aic, check.names = FALSE
  )
  glanced$p.value <- if (!is.null(fields_of(x)[["shown"]])) table$pvalue
  glanced$error <- table$error
  with_notes(glanced, x$notes)
}

print.sosc_batch <- function(x, digits = 4, ...) {
  note_dots(...)
  fields <- fields_of(x)
  shown <- fields[["shown"]] %||% setdiff(names(x$table), c("error", "notes", fields[["by"]]))
  print_result(x, c(x$title, x$conditions), x$table[shown], digits = digits, most = 6)
}
