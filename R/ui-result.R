# Results are data frames with a class, and one attribute for what printing and plotting need.

new_result <- function(table, class, ...) {
  rownames(table) <- NULL
  structure(table, class = c(class, "mr_result", "data.frame"), about = list(...))
}

about <- function(result) {
  attr(result, "about")
}

#' @export
as.data.frame.mr_result <- function(x, ...) {
  structure(x, class = "data.frame", about = NULL)
}

# A result that is cut or changed no longer fits its print() and plot(), so it becomes a plain
# data frame.

#' @export
`[.mr_result` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @export
rbind.mr_result <- function(...) {
  do.call(rbind, lapply(list(...), function(x) if (is.data.frame(x)) as.data.frame(x) else x))
}
