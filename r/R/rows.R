# The rows that `subset` and `na.action` keep, and what must be said of the others.

fill_or_omit <- ": fill it in, or drop such rows with na.action = na.omit"

# A list of `rows`, which is NULL for all, `notes`, and the `na.action` that R's models keep.
kept_rows <- function(columns, frame, size, subset, na.action) {
  rows <- if (!is.null(subset)) subset_rows(subset, size)
  notes <- if (!is.null(columns$system)) parted_note("subset", columns, rows, NULL)
  dropped <- kind <- NULL
  if (!is.null(na.action)) {
    chosen <- rows %||% seq_len(size)
    needed <- Filter(length, columns[names(columns) != "after"]) # NA in after means exact
    complete <- complete_rows(c(needed, frame), chosen, na.action)
    rows <- complete[[1]]
    kind <- if (inherits(attr(complete, "na.action"), "exclude")) "exclude" else "omit"
    dropped <- setdiff(chosen, rows)
    notes <- c(notes, dropped_note(dropped), parted_note("na.action", columns, rows, chosen))
  }
  if (!is.null(rows) && !length(rows)) refuse("subset and na.action leave no row")
  list(
    rows = rows, notes = as.array(as.character(notes)),
    na.action = if (length(dropped)) structure(dropped, names = dropped, class = kind)
  )
}

subset_rows <- function(subset, size) {
  if (is.logical(subset) && length(subset) == size) {
    refuse_missing(list(subset = subset), NULL, ": to leave such rows out, write which(...)")
    return(which(unname(subset)))
  }
  numbers <- is.numeric(subset) && isTRUE(all(subset == round(subset) & abs(subset) <= size))
  if (!numbers || !(all(subset > 0) || all(subset < 0))) {
    refuse("subset must be TRUE or FALSE for each of the ", size, " rows, or numbers of rows")
  }
  seq_len(size)[subset]
}

complete_rows <- function(columns, rows, na.action) {
  table <- structure(
    c(list(rows), lapply(columns, at_rows, rows)),
    names = c("(row)", names(columns)), class = "data.frame", row.names = seq_along(rows)
  )
  kept <- evaluating("na.action", match.fun(na.action)(table))
  same <- is.data.frame(kept) && identical(c(kept), c(table[rows %in% kept[[1]], , drop = FALSE]))
  if (!same) refuse("na.action may only drop rows, as na.omit does")
  kept
}

# Each row as often as its weight says, which counts like systems. Without cluster() all rows are of
# one system, and it counts like components.
repeated_rows <- function(rows, weights, columns) {
  counts <- weights[rows]
  bad <- if (is.numeric(counts)) which(!is.finite(counts) | counts < 0 | counts %% 1 != 0) else 1
  if (length(bad)) {
    refuse("weights at row ", rows[bad[1]], " is not a whole number from 0: it counts like systems")
  }
  if (!is.null(columns$system)) {
    keys <- system_keys(columns)[rows]
    unlike <- which(counts != counts[match(keys, keys)])
    if (length(unlike)) {
      refuse(
        "weights at row ", rows[unlike[1]], " differs from another row of its system. It counts ",
        "like systems, so give all their rows one weight"
      )
    }
  }
  if (!sum(counts) || sum(counts) > 5e7) refuse("weights must add up to from 1 to 50,000,000 rows")
  rep(rows, counts)
}

# Each copy of a system, or of a component with several rows, gets a label of its own.
with_copies_apart <- function(columns, rows) {
  copy <- sequence(rle(rows)$lengths)
  for (name in intersect(c("system", "id"), names(columns))) {
    given <- numbered(columns[[name]])
    pairs <- numbered(as.double(given$codes) * max(copy) + copy)
    labels <- distinct_names(given$labels)[given$codes[pairs$first]]
    labels <- paste0(labels, ifelse(copy > 1, sprintf(" (%d)", copy), "")[pairs$first])
    columns[[name]] <- factor(pairs$codes, labels = make.unique(labels))
  }
  columns
}

dropped_note <- function(rows) {
  if (length(rows)) {
    count <- if (length(rows) > 1) paste(length(rows), "rows") else "1 row"
    paste0("na.action dropped ", count, " with a missing value: ", toString(rows, 60), ".")
  }
}

# Notes systems that lost some of their rows. The fit cannot see those components or their failures.
parted_note <- function(argument, columns, rows, before) {
  if (is.null(rows) || is.null(columns$time)) {
    return()
  }
  keys <- system_keys(columns)
  gone <- setdiff(before %||% seq_along(keys), rows)
  parted <- length(intersect(keys[gone], keys[rows]))
  if (parted) {
    paste0(
      argument, " left out some components of ", parted, if (parted > 1) " systems" else " system",
      ". Their failures are not counted in the stages of the others, which biases the load: ",
      "if load may be shared, leave out whole systems."
    )
  }
}

# A number for each row's system. Those of different groups differ, whatever their labels.
system_keys <- function(columns) {
  codes <- function(labels) if (is.null(labels)) 1 else as.double(numbered(labels)$codes)
  size <- length(columns$time)
  rep_len(codes(columns$by) * size + codes(columns$system), size)
}

at_rows <- function(column, rows) {
  if (is.null(rows)) {
    return(column)
  }
  if (length(dim(column)) == 2) column[rows, , drop = FALSE] else column[rows]
}

row_at <- function(place, rows) if (is.null(rows)) place else rows[place]

refuse_missing <- function(columns, rows, advice = "") {
  for (name in names(Filter(anyNA, columns))) {
    place <- which(rowSums(as.matrix(is.na(columns[[name]]))) > 0)[1]
    refuse(name, " at row ", row_at(place, rows), " is NA", advice)
  }
}
