# The one printer behind every result.

# A long table shows `most` rows that span it.
print_result <- function(x, heading, table = NULL, footing = NULL, digits = 4, most = 10) {
  writeLines(heading)
  if (NROW(table)) {
    rows <- unique(round(seq(1, nrow(table), length.out = min(most, nrow(table)))))
    writeLines("")
    print(plain_table(table[rows, , drop = FALSE], digits), row.names = FALSE)
    if (nrow(table) > most) writeLines(sprintf("(%d of %d rows)", most, nrow(table)))
  }
  if (length(footing)) writeLines(c("", footing))
  writeLines(note_lines(x$notes))
  invisible(x)
}

plain_table <- function(table, digits) {
  doubles <- vapply(table, function(column) is.double(column) && !is.object(column), NA)
  across <- doubles & names(table) %in% c("estimate", "lower", "upper")
  alone <- doubles & !across & names(table) != "system"
  table[alone] <- lapply(table[alone], plain_numbers, digits)
  if (any(across)) table[across] <- plain_numbers(as.matrix(table[across]), digits)
  table
}

# As Python's summaries have them: 62,490 and not 6.249e+04, with the digits that tell them apart.
plain_numbers <- function(x, digits = 4) {
  distinct <- length(unique(signif(x, 9)))
  while (digits < 9 && length(unique(signif(x, digits))) < distinct) digits <- digits + 1
  x[] <- vapply(signif(x, digits), function(value) {
    ordinary <- isTRUE(value == 0 || (abs(value) >= 1e-4 && abs(value) < 1e12))
    format(value, digits = 15, big.mark = ",", scientific = !ordinary)
  }, "")
  x
}

note_lines <- function(notes) strwrap(sprintf("Note: %s", notes), exdent = 6)

percent <- function(level, gap = "") {
  paste0(format(100 * level, trim = TRUE, scientific = FALSE, digits = 10), gap, "%")
}
