# Many plain samples cross to and from Python as one sample and the events of all.

by_event <- c("start", "time", "risk", "failed")
of_events <- c(by_event, "stages", "tied")
fewest_joined <- 8

samples_from_events <- function(like, events) {
  owners <- function(sizes) {
    structure(rep(seq_along(sizes), sizes), levels = paste(seq_along(sizes)), class = "factor")
  }
  firsts <- which(events$start == 0)
  lasts <- c(firsts[-1] - 1, length(events$start))
  events$start <- split(events$start, owners(lasts - firsts + 1))
  sizes <- vapply(events$start, max, 0)
  events[by_event[-1]] <- lapply(events[by_event[-1]], split, owners(sizes))
  class <- deferred_class("sosc_sample")
  make <- function(...) {
    state <- like$state
    state[of_events] <- list(...)
    `class<-`(list(state = state, design = NULL, labels = NULL), class)
  }
  .mapply(make, events[of_events], NULL)
}

# A request for these samples, or NULL unless they are many and differ only in their events.
joined_samples <- function(samples) {
  if (length(samples) < fewest_joined || !all(vapply(samples, inherits, NA, "sosc_sample"))) {
    return(NULL)
  }
  states <- lapply(samples, .subset2, "state")
  shared <- states[[1]][setdiff(names(states[[1]]), of_events)]
  is_like <- function(state) identical(state[names(shared)], shared)
  is_plain <- length(shared) && is.null(shared[["rows"]]) && is.null(shared[["labels"]])
  if (!is_plain || !all(vapply(states, is_like, NA))) {
    return(NULL)
  }
  parts <- lapply(stats::setNames(nm = of_events), function(name) lapply(states, .subset2, name))
  events <- lapply(parts, unlist, use.names = FALSE)
  events[c("stages", "tied")] <- list(max(events$stages), any(events$tied))
  request_with("samples.from_events", c(list(samples[[1]], lengths(parts$start) - 1), events))
}
