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
  Map(function(layer, colour) c(layer, colour = colour), layers, unname(colours))
}

numbers_in <- function(layers, parts) {
  unlist(lapply(layers, `[`, parts), use.names = FALSE)
}

draw_axes <- function(picture, ...) {
  heights <- numbers_in(picture$layers, c("y", "lower", "upper"))
  if (isTRUE(picture$from_zero)) heights <- c(0, heights)
  if (identical(picture$axes$log, "xy")) heights <- heights[heights > 0]
  frame <- list(
    x = range(numbers_in(picture$layers, "x"), finite = TRUE), y = range(heights, finite = TRUE),
    type = "n", cex.main = 1, font.main = 1
  )
  own <- c(xaxt = isTRUE(picture$counted), yaxt = !is.null(picture$ticks))
  frame[names(own)[own]] <- "n"
  given <- list(...)
  defaults <- c(frame, picture$axes)
  do.call(graphics::plot.default, c(defaults[!names(defaults) %in% names(given)], given), TRUE)
  own <- own & !names(own) %in% names(given) & !isFALSE(given$axes)
  if (own[["xaxt"]]) graphics::axis(1, unique(round(graphics::axTicks(1))))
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

draw_layer <- function(layer) {
  colour <- layer$colour
  switch(layer$kind,
    line = graphics::lines(path_of(layer, layer$y), col = colour, lwd = 2),
    dashes = graphics::lines(layer$x, layer$y, col = colour, lty = 2),
    points = graphics::points(layer$x, layer$y, col = colour, pch = 16),
    level = graphics::abline(h = layer$y, col = colour, lty = 3),
    diagonal = graphics::abline(0, 1, col = colour, lty = 3),
    bars = {
      edges <- graphics::grconvertY(0:1, "npc")
      lower <- pmax(layer$lower, edges[1])
      graphics::segments(layer$x, lower, y1 = pmin(layer$upper, edges[2]), col = colour)
    },
    shade = {
      outline <- Map(c, path_of(layer, layer$lower), lapply(path_of(layer, layer$upper), rev))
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
      lwd = ifelse(kind == "line", 2, 1), pch = c(points = 16, shade = 15)[kind],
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
    mean(x >= box$left & x <= box$left + box$w & low <= box$top & high >= box$top - box$h)
  }
  sum(vapply(layers, count, 0), na.rm = TRUE)
}
