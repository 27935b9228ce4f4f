# The same pictures in ggplot2. NAMESPACE registers these two once that is loaded.

# nolint start: object_name_linter.
autoplot.sosc_result <- function(object, ..., label = NULL, color = NULL) {
  make <- switch(class(object)[1],
    sosc_fit = ,
    sosc_model = fit_picture,
    sosc_sample = sample_picture,
    sosc_band = band_picture,
    sosc_batch = batch_picture,
    sosc_lifetime = lifetime_picture,
    sosc_region = region_picture,
    sosc_residuals = residuals_picture,
    sosc_precedence = precedence_picture,
    sosc_plan = plan_picture,
    sosc_availability = ,
    sosc_demonstration = ,
    sosc_designs = ,
    sosc_forecast = ,
    sosc_policies = sole_picture,
    refuse("a ", class(object)[1], " has no plot")
  )
  picture <- make(object, ...)
  as_ggplot(on_paper(picture, picture$paper), label, color)
}

autoplot.sosc_residuals <- autoplot.sosc_result
# nolint end

as_ggplot <- function(picture, label, color) {
  layers <- named_layers(coloured(picture$layers, color), label)
  keyed <- Filter(function(layer) !is.null(layer$label), layers)
  part <- function(name) vapply(keyed, `[[`, "", name)
  mark <- part("mark")
  keys <- list(
    linetype = unname(c(key_lines, shade = 1, points = 0, dots = 0, arrows = 0)[mark]),
    shape = unname(c(points = 16, dots = 20, arrows = 2)[mark]),
    linewidth = ifelse(mark == "shade", 4, 0.7),
    alpha = ifelse(mark == "shade", 0.22, 1)
  )
  legend <- data.frame(key = factor(part("label"), unique(part("label"))), x = NA_real_)
  unseen <- list(ggplot2::aes(!!quote(x), !!quote(x), colour = !!quote(key)), legend, na.rm = TRUE)
  axes <- picture$axes
  under <- subtitle_of(picture, 80)
  ggplot2::ggplot() +
    Map(as_geom, layers, keys_of(layers)) +
    list(do.call(ggplot2::geom_point, unseen), do.call(ggplot2::geom_segment, with_ends(unseen))) +
    ggplot2::scale_colour_manual(
      NULL,
      values = stats::setNames(part("colour"), part("label")),
      breaks = part("label"), # in the order of `keys`
      labels = function(texts) wrapped(texts, 30),
      guide = ggplot2::guide_legend(override.aes = keys)
    ) +
    gg_scales(picture) +
    ggplot2::labs(
      title = axes$main, x = axes$xlab, y = axes$ylab,
      subtitle = if (length(under)) paste(under, collapse = "\n")
    )
}

# The legend's entry that each layer takes its colour from, so that a user's scale changes both.
keys_of <- function(layers) {
  own <- lapply(layers, `[[`, "label")
  for (i in which(vapply(layers, `[[`, "", "role") == "same")) own[i] <- own[i - 1]
  lapply(own, function(key) if (!is.null(key)) factor(key, unique(unlist(own))))
}

with_ends <- function(arguments) {
  arguments[[1]][c("xend", "yend")] <- arguments[[1]][c("x", "y")]
  arguments
}

gg_scales <- function(picture) {
  scale <- function(name, ticks) {
    log <- any(grepl(name, picture$axes$log))
    suffix <- if (log) "_log10" else "_continuous"
    make <- getExportedValue("ggplot2", paste0("scale_", name, suffix))
    make(breaks = ticks$at %||% ggplot2::waiver(), labels = ticks$labels %||% plain_numbers)
  }
  whole <- if (isTRUE(picture$counted)) list(at = function(ends) unique(round(pretty(ends))))
  named <- picture$x_ticks
  is_crowded <- length(named$at) > most_level_names
  if (length(named$at) && !is_crowded) named$labels <- wrapped_names(named$labels)
  list(
    scale("x", named %||% whole), scale("y", picture$ticks),
    if (is_crowded) ggplot2::guides(x = ggplot2::guide_axis(angle = 90)),
    ggplot2::coord_cartesian(ylim = picture$axes$ylim),
    if (isTRUE(picture$from_zero)) ggplot2::expand_limits(y = 0)
  )
}

as_geom <- function(layer, key) {
  add <- function(geom, columns, ..., more = NULL) {
    mapping <- lapply(stats::setNames(nm = names(columns)), as.name)
    fixed <- if (is.null(key)) list(colour = layer$colour)
    if (!is.null(key)) mapping$colour <- quote(key)
    data <- data.frame(c(columns, key = if (!is.null(key)) list(key)))
    mapping <- do.call(ggplot2::aes, c(mapping, more))
    do.call(geom, c(list(mapping, data, ..., na.rm = TRUE, show.legend = FALSE), fixed))
  }
  places <- layer[c("x", "y")]
  switch(layer$mark,
    line = add(ggplot2::geom_path, path_of(layer, layer$y), linewidth = 0.7),
    dashes = add(ggplot2::geom_path, places, linetype = 2),
    points = add(ggplot2::geom_point, places),
    dots = add(ggplot2::geom_point, places, size = 0.6),
    arrows = add(ggplot2::geom_point, places, size = 1, shape = 2),
    level = add(ggplot2::geom_hline, list(yintercept = layer$y), linetype = 3),
    diagonal = add(ggplot2::geom_abline, list(intercept = 0, slope = 1), linetype = 3),
    bars = add(ggplot2::geom_linerange, list(x = layer$x, ymin = layer$lower, ymax = layer$upper)),
    lapply(outlines_of(layer), function(outline) {
      shade <- if (is.null(key)) layer$colour else quote(colour)
      add(
        ggplot2::geom_polygon, outline[c("x", "y")],
        alpha = 0.22, linetype = as.integer(layer$mark == "contour"),
        more = list(fill = bquote(ggplot2::after_scale(.(shade))))
      )
    })
  )
}
