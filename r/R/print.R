# The one printer behind every result.

# A long table shows `most` rows that span it.
print_result <- function(x, heading, table = NULL, footing = NULL, digits = 4, most = 10) {
  writeLines(heading)
  if (NROW(table)) {
    rows <- unique(round(seq(1, nrow(table), length.out = min(most, nrow(table)))))
    writeLines("")
    print(table[rows, , drop = FALSE], digits = digits, row.names = FALSE)
    if (nrow(table) > most) writeLines(sprintf("(%d of %d rows)", most, nrow(table)))
  }
  if (length(footing)) writeLines(c("", footing))
  writeLines(note_lines(x$notes))
  invisible(x)
}

note_lines <- function(notes) strwrap(sprintf("Note: %s", notes), exdent = 6)

percent <- function(level, gap = "") {
  paste0(format(100 * level, trim = TRUE, scientific = FALSE, digits = 10), gap, "%")
}
