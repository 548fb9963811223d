# Results are data frames with a class, and one attribute for what printing and plotting need.

#' @param table A data frame.
#' @param class A string.
#' @param ... Named values of any type: facts about the table, which `about()` returns.
#' @noRd
new_result <- function(table, class, ...) {
  rownames(table) <- NULL
  structure(table, class = c(class, "mr_result", "data.frame"), about = list(...))
}

#' @param result An object from `new_result()`.
#' @noRd
about <- function(result) {
  attr(result, "about")
}

#' @param x An `mr_result`.
#' @param ... Unused.
#' @noRd
#' @export
as.data.frame.mr_result <- function(x, ...) {
  structure(x, class = "data.frame", about = NULL)
}

# A result that is cut or changed no longer fits its print() and plot(), so it becomes a plain
# data frame.

#' @param x An `mr_result`.
#' @param ... The indices, as for a data frame.
#' @noRd
#' @export
`[.mr_result` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @param ... Results, or anything else that `rbind()` takes.
#' @noRd
#' @export
rbind.mr_result <- function(...) {
  do.call(rbind, lapply(list(...), function(x) if (is.data.frame(x)) as.data.frame(x) else x))
}
