# The layers from sosc/_plots/layers.py, in base graphics.

# The estimate's colour in each picture on one plot, in turn. sosc/_plots/draw.py has them too.
turns <- c("#1f5f99", "#2a8a4a", "#8e44ad", "#b8860b", "#c2185b", "#00838f", "#5d4037")
key_lines <- c(line = 1, bars = 1, dashes = 2, level = 3, diagonal = 3)

draw <- function(picture, ..., col = color, color = NULL, label = NULL, lwd = 2, lty = 1,
                 legend = TRUE, add = FALSE) {
  # What is added follows the first picture's paper, and takes the next colour.
  if (!as_flag(add)) loaded$plot <- list(paper = picture$paper, ylab = picture$axes$ylab)
  if (!identical(loaded$plot$ylab %||% picture$axes$ylab, picture$axes$ylab)) {
    caution("The plot shows ", loaded$plot$ylab, ", but what was added is ", picture$axes$ylab, ".")
  }
  turn <- length(loaded$plot$drawn)
  picture <- on_paper(picture, loaded$plot$paper)
  own <- col %||% if (add) turns[max(turn, 1) %% length(turns) + 1]
  layers <- lapply(coloured(picture$layers, own, add), c, lwd = lwd[1], lty = lty[1])
  if (add) note_dots(...) else draw_axes(picture, ...)
  for (layer in layers) draw_layer(layer)
  name <- c(picture$name, picture$subject[nzchar(picture$subject)], paste("plot", turn + 1))[1]
  shown <- named_layers(layers, label %||% if (add) name)
  if (add) shown <- Filter(function(layer) !is.null(layer$is_named), shown)
  loaded$plot$drawn <- c(loaded$plot$drawn, list(layers))
  if (!isFALSE(legend)) draw_legend(shown, legend)
}

coloured <- function(layers, col, added = FALSE) {
  roles <- vapply(layers, `[[`, "", "role")
  colours <- c(estimate = turns[1], contrast = "#c8552b", guide = "#6b6b6b")[roles]
  series <- sum(roles == "series")
  colours[roles == "series"] <- rep_len(col %||% grDevices::hcl.colors(series + 1), series)
  if (!is.null(col)) colours[roles %in% c("estimate", if (added) "contrast")] <- col[1]
  for (i in which(roles == "same")) colours[i] <- colours[i - 1]
  Map(function(layer, colour) c(layer, colour = colour), layers, unname(colours))
}

# A label names the estimate, or leads the name of each of a series.
named_layers <- function(layers, label) {
  if (is.null(label)) {
    return(layers)
  }
  if (!is_string(label)) refuse("label must be one piece of text")
  roles <- vapply(layers, `[[`, "", "role")
  for (i in c(utils::tail(which(roles == "estimate"), 1), which(roles == "series"))) {
    rest <- if (roles[i] == "series") layers[[i]]$label
    layers[[i]][c("label", "is_named")] <- list(paste(c(label, rest), collapse = ", "), TRUE)
  }
  layers
}

# Heights become their places on a family's probability paper.
on_paper <- function(picture, paper) {
  if (is.null(paper)) {
    return(picture)
  }
  place <- function(heights) {
    exp(stats::approx(log(paper$height), log(paper$place), log(heights), rule = 2)$y)
  }
  picture$layers <- lapply(picture$layers, function(layer) {
    parts <- intersect(c("y", "lower", "upper"), names(layer))
    replace(layer, parts, lapply(layer[parts], place))
  })
  picture$axes$ylim <- place(picture$axes$ylim)
  picture$ticks$at <- place(picture$ticks$at)
  picture
}

wrapped <- function(texts, width) {
  vapply(texts, function(text) paste(strwrap(text, width), collapse = "\n"), "", USE.NAMES = FALSE)
}

subtitle_of <- function(picture, width) {
  lines <- unlist(picture[c("subtitle", "facts")])
  strwrap(lines[nzchar(lines)], width)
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
  under <- if (is.null(given$main)) subtitle_of(picture, 90) else subtitle_of(picture["facts"], 90)
  defaults <- c(frame, picture$axes)
  main <- given$main %||% defaults$main
  given$main <- defaults$main <- NULL
  before <- options(scipen = getOption("scipen", 0) + 3) # a log axis has 500, and not 5e+02
  on.exit(options(before))
  do.call(graphics::plot.default, c(defaults[!names(defaults) %in% names(given)], given), TRUE)
  if (!isFALSE(given$ann)) {
    styles <- utils::modifyList(frame, given)[c("cex.main", "font.main", "col.main")]
    line <- max(1.6, 0.6 + 0.8 * length(under))
    do.call(graphics::title, c(list(main = main, line = line), Filter(length, styles)), TRUE)
    for (place in seq_along(under)) {
      graphics::mtext(rev(under)[place], 3, 0.8 * place - 0.6, cex = 0.75 * graphics::par("cex"))
    }
  }
  own <- own & !names(own) %in% names(given) & !isFALSE(given$axes)
  if (own[["xaxt"]]) {
    ticks <- picture$x_ticks
    if (is.null(ticks)) graphics::axis(1, unique(round(graphics::axTicks(1)))) else name_axis(ticks)
  }
  if (own[["yaxt"]]) { # small, so that 99.99% fits the usual margin
    graphics::axis(2, picture$ticks$at, picture$ticks$labels, las = 1, cex.axis = 0.7)
  }
}

# axis() would leave out names that touch, so they are wrapped, made smaller or turned.
name_axis <- function(ticks) {
  is_few <- length(ticks$at) <= most_level_names
  labels <- if (is_few) wrapped_names(ticks$labels) else ticks$labels
  sizes <- graphics::strwidth(if (is_few) labels else "m", "inches")
  room <- graphics::par("pin")[1] / diff(graphics::par("usr")[1:2])
  graphics::axis(
    1, ticks$at, labels,
    las = if (is_few) 1 else 2, padj = 0.5, gap.axis = -1,
    cex.axis = min(if (is_few) 1 else 0.7, 0.9 * room / max(sizes))
  )
}

most_level_names <- 8

wrapped_names <- function(labels) {
  vapply(strwrap(labels, 64 / length(labels), simplify = FALSE), paste, "", collapse = "\n")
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
  switch(layer$mark,
    line = graphics::lines(path_of(layer, layer$y), col = colour, lwd = layer$lwd, lty = layer$lty),
    dashes = graphics::lines(layer$x, layer$y, col = colour, lty = 2),
    points = graphics::points(layer$x, layer$y, col = colour, pch = 16),
    dots = graphics::points(layer$x, layer$y, col = colour, pch = 20, cex = 0.6),
    arrows = graphics::points(layer$x, layer$y, col = colour, pch = 2, cex = 0.6),
    level = graphics::abline(h = layer$y, col = colour, lty = 3),
    diagonal = graphics::abline(0, 1, col = colour, lty = 3),
    bars = {
      edges <- range(graphics::grconvertY(0:1, "npc"))
      lower <- pmax(layer$lower, edges[1])
      graphics::segments(layer$x, lower, y1 = pmin(layer$upper, edges[2]), col = colour)
    },
    for (outline in outlines_of(layer)) {
      edge <- if (layer$mark == "contour") colour else NA
      graphics::polygon(outline, col = pale(colour), border = edge)
    }
  )
}

# The polygons of a shade or a contour.
outlines_of <- function(layer) {
  if (layer$mark == "contour") {
    return(if (any(layer$z < 0)) grDevices::contourLines(layer$x, layer$y, layer$z, levels = 0))
  }
  lapply(known_parts(layer), function(part) {
    Map(c, path_of(part, part$lower), lapply(path_of(part, part$upper), rev))
  })
}

line_type <- function(lty) {
  names <- c("solid", "dashed", "dotted", "dotdash", "longdash", "twodash")
  if (is.character(lty)) match(lty, names, 1) else lty
}

draw_legend <- function(layers, position) {
  labelled <- rev(Filter(function(layer) !is.null(layer$label), layers))
  if (!length(labelled)) {
    return()
  }
  if (labelled[[1]]$role == "series") labelled <- rev(labelled)
  part <- function(name) vapply(labelled, `[[`, "", name)
  mark <- part("mark")
  key <- function(position, plot) {
    graphics::legend(
      position,
      legend = part("label"), plot = plot, bty = "n", cex = 0.85,
      inset = 0.01, col = ifelse(mark %in% "shade", pale(part("colour")), part("colour")),
      lty = ifelse(mark %in% "line", line_type(labelled[[1]]$lty), key_lines[mark]),
      lwd = ifelse(mark %in% "line", labelled[[1]]$lwd, 1),
      pch = c(points = 16, dots = 20, arrows = 2, shade = 15)[mark],
      pt.cex = ifelse(mark %in% "shade", 2, 1)
    )
  }
  if (isTRUE(position)) {
    corners <- c("topleft", "topright", "bottomright", "bottomleft", "left", "right")
    corners <- c(setdiff(corners, loaded$plot$corners), "center")
    drawn <- do.call(c, loaded$plot$drawn)
    hidden <- vapply(corners, function(corner) points_under(key(corner, FALSE)$rect, drawn), 0)
    position <- corners[which.min(hidden + (corners == "center"))]
  }
  loaded$plot$corners <- c(loaded$plot$corners, position)
  key(position, TRUE)
}

# How much of the drawing a legend in this box would cover.
points_under <- function(box, layers) {
  scaled <- function(values, log) if (graphics::par(log)) log10(values) else values
  count <- function(layer) {
    if (layer$mark == "contour") {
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
