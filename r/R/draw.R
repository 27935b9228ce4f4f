# The layers from sosc/_plots/layers.py, in base graphics.

draw <- function(picture, ..., col = NULL, legend = TRUE, add = FALSE) {
  layers <- coloured(picture$layers, col)
  if (!as_flag(add)) draw_axes(picture, ...)
  for (layer in layers) draw_layer(layer)
  if (!isFALSE(legend) && !(add && isTRUE(legend))) draw_legend(layers, legend)
}

coloured <- function(layers, col) {
  roles <- vapply(layers, `[[`, "", "role")
  colours <- c(estimate = "#1f5f99", contrast = "#c8552b", guide = "#6b6b6b")[roles]
  stages <- sum(roles == "stage")
  colours[roles == "stage"] <- rep_len(col %||% grDevices::hcl.colors(stages + 1), stages)
  if (!is.null(col)) colours[roles == "estimate"] <- col[1]
  for (i in which(roles == "same")) colours[i] <- colours[i - 1]
  Map(function(layer, colour) c(layer, colour = colour), layers, unname(colours))
}

numbers_in <- function(layers, parts) {
  unlist(lapply(layers, `[`, parts), use.names = FALSE)
}

draw_axes <- function(picture, ...) {
  heights <- numbers_in(picture$layers, c("y", "lower", "upper"))
  if (isTRUE(picture$from_zero)) heights <- c(0, heights)
  if (any(grepl("y", picture$axes$log))) heights <- heights[heights > 0]
  across <- range(numbers_in(picture$layers, "x"), finite = TRUE)
  if (!is.null(picture$x_ticks)) across <- across + c(-0.4, 0.4)
  frame <- list(
    x = across, y = range(heights, finite = TRUE), type = "n", cex.main = 1, font.main = 1
  )
  own <- c(
    xaxt = isTRUE(picture$counted) || !is.null(picture$x_ticks), yaxt = !is.null(picture$ticks)
  )
  frame[names(own)[own]] <- "n"
  given <- list(...)
  defaults <- c(frame, picture$axes)
  defaults$main <- paste(strwrap(defaults$main, 68), collapse = "\n")
  before <- options(scipen = getOption("scipen", 0) + 3) # a log axis has 500, and not 5e+02
  on.exit(options(before))
  do.call(graphics::plot.default, c(defaults[!names(defaults) %in% names(given)], given), TRUE)
  own <- own & !names(own) %in% names(given) & !isFALSE(given$axes)
  if (own[["xaxt"]]) {
    ticks <- picture$x_ticks %||% list(at = unique(round(graphics::axTicks(1))), labels = TRUE)
    graphics::axis(1, ticks$at, ticks$labels)
  }
  if (own[["yaxt"]]) graphics::axis(2, picture$ticks$at, picture$ticks$labels, las = 1)
}

pale <- function(colour) grDevices::adjustcolor(colour, 0.22)

# Each height holds until the next x, if the layer is made of steps.
path_of <- function(layer, heights) {
  if (!isTRUE(layer$steps)) {
    return(list(x = layer$x, y = heights))
  }
  list(x = rep(layer$x, each = 2)[-1], y = utils::head(rep(heights, each = 2), -1))
}

# The stretches of a shade between its missing limits. polygon() would close each edge by itself.
known_parts <- function(layer) {
  known <- !is.na(layer$lower) & !is.na(layer$upper)
  lapply(split(which(known), cumsum(!known)[known]), function(rows) {
    c(lapply(layer[c("x", "lower", "upper")], `[`, rows), steps = layer$steps)
  })
}

draw_layer <- function(layer) {
  colour <- layer$colour
  switch(layer$kind,
    line = graphics::lines(path_of(layer, layer$y), col = colour, lwd = 2),
    dashes = graphics::lines(layer$x, layer$y, col = colour, lty = 2),
    points = graphics::points(layer$x, layer$y, col = colour, pch = 16),
    dots = graphics::points(layer$x, layer$y, col = colour, pch = 20, cex = 0.6),
    level = graphics::abline(h = layer$y, col = colour, lty = 3),
    diagonal = graphics::abline(0, 1, col = colour, lty = 3),
    bars = {
      edges <- range(graphics::grconvertY(0:1, "npc"))
      lower <- pmax(layer$lower, edges[1])
      graphics::segments(layer$x, lower, y1 = pmin(layer$upper, edges[2]), col = colour)
    },
    shade = for (part in known_parts(layer)) {
      outline <- Map(c, path_of(part, part$lower), lapply(path_of(part, part$upper), rev))
      graphics::polygon(outline, col = pale(colour), border = NA)
    },
    contour = if (any(layer$z < 0)) {
      for (outline in grDevices::contourLines(layer$x, layer$y, layer$z, levels = 0)) {
        graphics::polygon(outline, col = pale(colour), border = colour)
      }
    }
  )
}

draw_legend <- function(layers, position) {
  labelled <- rev(Filter(function(layer) !is.null(layer$label), layers))
  if (!length(labelled)) {
    return()
  }
  if (labelled[[1]]$role == "stage") labelled <- rev(labelled)
  part <- function(name) vapply(labelled, `[[`, "", name)
  kind <- part("kind")
  key <- function(position, plot) {
    graphics::legend(
      position,
      legend = part("label"), plot = plot, bty = "n", cex = 0.85, inset = 0.01,
      col = ifelse(kind == "shade", pale(part("colour")), part("colour")),
      lty = c(line = 1, bars = 1, dashes = 2, level = 3, diagonal = 3)[kind],
      lwd = ifelse(kind == "line", 2, 1), pch = c(points = 16, dots = 20, shade = 15)[kind],
      pt.cex = ifelse(kind == "shade", 2, 1)
    )
  }
  if (isTRUE(position)) {
    corners <- c("topleft", "topright", "bottomright", "bottomleft", "left", "right")
    hidden <- vapply(corners, function(corner) points_under(key(corner, FALSE)$rect, layers), 0)
    position <- corners[which.min(hidden)]
  }
  key(position, TRUE)
}

# How much of the drawing a legend in this box would cover.
points_under <- function(box, layers) {
  scaled <- function(values, log) if (graphics::par(log)) log10(values) else values
  count <- function(layer) {
    if (layer$kind == "contour") {
      return(0)
    }
    x <- scaled(layer$x %||% seq(box$left, by = box$w / 4, length.out = 5), "xlog")
    low <- scaled(layer$lower %||% layer$y %||% x, "ylog")
    high <- scaled(layer$upper %||% layer$y %||% x, "ylog")
    across <- x >= box$left & x <= box$left + box$w
    mean(across & low <= box$top & high >= box$top - box$h, na.rm = TRUE)
  }
  sum(vapply(layers, count, 0), na.rm = TRUE)
}
