# A fit or a sample that is one of many. Its fields are fetched from Python when they are first
# used, since most of a large batch is never looked at.

deferred_class <- function(class) c(class, "sosc_deferred", "sosc_result")

# The latest one is kept, since code reads several fields of one result in a row.
fetched <- function(x) {
  if (!inherits(x, "sosc_deferred")) {
    return(x)
  }
  if (!identical(x, loaded$fetched$key)) {
    own <- unclass(x)
    value <- if (is.null(own$.row)) {
      python("operations.same", x)
    } else {
      fits_of(own$.holder, own$.row)[[1]]
    }
    loaded$fetched <- list(key = x, value = value)
  }
  loaded$fetched$value
}

`$.sosc_deferred` <- function(x, name) {
  own <- unclass(x)
  if (name %in% names(own)) own[[name]] else fetched(x)[[name, exact = FALSE]]
}

`[[.sosc_deferred` <- function(x, ...) fetched(x)[[...]]

`[.sosc_deferred` <- function(x, ...) fetched(x)[...]

`[[<-.sosc_deferred` <- function(x, ..., value) `[[<-`(fetched(x), ..., value = value)

`[<-.sosc_deferred` <- function(x, ..., value) `[<-`(fetched(x), ..., value = value)

# nolint start: object_name_linter.
`$<-.sosc_deferred` <- function(x, name, value) `[[<-`(fetched(x), name, value = value)
# nolint end

names.sosc_deferred <- function(x) names(fetched(x))

length.sosc_deferred <- function(x) length(fetched(x))

as.list.sosc_deferred <- function(x, ...) as.list(fetched(x), ...)

str.sosc_deferred <- function(object, ...) utils::str(fetched(object), ...)

with.sosc_deferred <- function(data, expr, ...) {
  note_dots(...)
  eval(substitute(expr), fetched(data), parent.frame())
}

all.equal.sosc_deferred <- function(target, current, ...) {
  all.equal(fetched(target), fetched(current), ...)
}
