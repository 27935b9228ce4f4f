# The same pictures in ggplot2. NAMESPACE registers these two once that is loaded.

autoplot.sosc_result <- function(object, ..., label = NULL, color = NULL) {
  make <- switch(class(object)[1],
    sosc_fit = ,
    sosc_model = fit_picture,
    sosc_band = band_picture,
    sosc_lifetime = lifetime_picture,
    sosc_region = region_picture,
    sosc_residuals = residuals_picture,
    sosc_precedence = precedence_picture,
    sosc_designs = function(x) python("pictures.designs", x),
    sosc_forecast = function(x) python("pictures.forecast", x),
    sosc_plan = plan_picture,
    refuse("a ", class(object)[1], " has no plot")
  )
  picture <- make(object, ...)
  as_ggplot(on_paper(picture, picture$paper), label, color)
}

autoplot.sosc_residuals <- autoplot.sosc_result

as_ggplot <- function(picture, label, color) {
  layers <- named_layers(coloured(picture$layers, color), label)
  keyed <- Filter(function(layer) !is.null(layer$label), layers)
  part <- function(name) vapply(keyed, `[[`, "", name)
  kind <- part("kind")
  keys <- list(
    linetype = unname(c(key_lines, shade = 1, points = 0, dots = 0)[kind]),
    shape = unname(c(points = 16, dots = 20)[kind]), linewidth = ifelse(kind == "shade", 4, 0.7),
    alpha = ifelse(kind == "shade", 0.22, 1)
  )
  legend <- data.frame(key = factor(part("label"), unique(part("label"))), x = NA_real_)
  unseen <- list(ggplot2::aes(!!quote(x), !!quote(x), colour = !!quote(key)), legend, na.rm = TRUE)
  axes <- picture$axes
  ggplot2::ggplot() +
    lapply(layers, as_geom) +
    list(do.call(ggplot2::geom_point, unseen), do.call(ggplot2::geom_segment, with_ends(unseen))) +
    ggplot2::scale_colour_manual(
      paste(unlist(lapply(picture$facts, strwrap, 34)), collapse = "\n"),
      values = stats::setNames(part("colour"), part("label")),
      labels = function(texts) wrapped(texts, 30),
      guide = ggplot2::guide_legend(override.aes = keys)
    ) +
    gg_scales(picture) +
    ggplot2::labs(title = wrapped(axes$main, 68), x = axes$xlab, y = axes$ylab)
}

with_ends <- function(arguments) {
  arguments[[1]][c("xend", "yend")] <- arguments[[1]][c("x", "y")]
  arguments
}

gg_scales <- function(picture) {
  scale <- function(name, ticks) {
    log <- any(grepl(name, picture$axes$log))
    make <- getExportedValue("ggplot2", paste0("scale_", name, if (log) "_log10" else "_continuous"))
    make(breaks = ticks$at %||% ggplot2::waiver(), labels = ticks$labels %||% plain_numbers)
  }
  whole <- if (isTRUE(picture$counted)) list(at = function(ends) unique(round(pretty(ends))))
  list(
    scale("x", picture$x_ticks %||% whole), scale("y", picture$ticks),
    ggplot2::coord_cartesian(ylim = picture$axes$ylim),
    if (isTRUE(picture$from_zero)) ggplot2::expand_limits(y = 0)
  )
}

as_geom <- function(layer) {
  colour <- layer$colour
  add <- function(geom, ...) ggplot2::annotate(geom, ..., na.rm = TRUE)
  path <- function(heights) path_of(layer, heights)
  switch(layer$kind,
    line = add("path", x = path(layer$y)$x, y = path(layer$y)$y, colour = colour, linewidth = 0.7),
    dashes = add("path", x = layer$x, y = layer$y, colour = colour, linetype = 2),
    points = add("point", x = layer$x, y = layer$y, colour = colour),
    dots = add("point", x = layer$x, y = layer$y, colour = colour, size = 0.6),
    level = ggplot2::geom_hline(yintercept = layer$y, colour = colour, linetype = 3),
    diagonal = ggplot2::geom_abline(colour = colour, linetype = 3),
    bars = add("linerange", x = layer$x, ymin = layer$lower, ymax = layer$upper, colour = colour),
    lapply(outlines_of(layer), function(outline) {
      edge <- if (layer$kind == "contour") colour else NA
      add("polygon", x = outline$x, y = outline$y, fill = pale(colour), colour = edge)
    })
  )
}
