# One call of Python, with its warnings and errors turned into R's.

# A call that Python evaluates. `.name` starts with "sosc" or a module of sosc/_bridge.
request <- function(.name, ...) {
  structure(list(name = .name, arguments = list(...)), class = "sosc_request")
}

request_with <- function(name, arguments) {
  do.call(request, c(list(name), arguments), quote = TRUE)
}

# A named list, as Python's dict.
as_dict <- function(values) {
  request_with("operations.keyed", c(list(as.array(as.character(names(values)))), unname(values)))
}

python <- function(.name, ...) {
  evaluate(request(.name, ...))
}

evaluate <- function(request) {
  force(request)
  held <- new.env()
  node <- pack(request, function(fun) guarded(fun, held))
  reply <- unserialize(bridge()$call(node))
  for (condition in unique(held$signals)) {
    if (inherits(condition, "warning")) warning(condition) else message(condition)
  }
  for (note in reply$warnings) caution(note)
  if (identical(reply$condition, "callback")) stop(held$error)
  if (!is.null(reply$error)) refuse(reply$error, class = reply$condition)
  reply$value
}

# No condition may unwind through Python's frames, so each waits in `held` until the call is over.
guarded <- function(fun, held) {
  force(fun)
  function(argument) {
    signals <- list()
    hold <- function(condition) {
      signals <<- c(signals, list(condition))
      tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
    }
    tryCatch(
      {
        x <- unserialize(argument)
        value <- withCallingHandlers(bar_logicals(pack(fun(x))), warning = hold, message = hold)
        held$signals <- c(held$signals, signals)
        value
      },
      error = function(condition) {
        held$error <- condition
        list(kind = "error")
      },
      interrupt = function(condition) list(kind = "interrupt")
    )
  }
}

# Python keeps the latest result, so that a run of calls on a large one sends it once.
stored_handle <- function(state) {
  if (is.null(state) || !identical(state, loaded$latest$state, num.eq = FALSE)) {
    loaded$latest <- list(state = state, handle = new_handle(state))
  }
  loaded$latest$handle
}

new_handle <- function(state) {
  if (is.null(state)) refuse("this result has lost its `state`: compute it again")
  bridge()$Stored(pack(state, keyed = TRUE))
}
