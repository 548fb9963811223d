# What a fit tells its user. These are plain text, not cli templates: they hold users' labels,
# and formatting them with cli would take as long as the fit.

# `class`: the condition's class, after "markovrenewal_".
tell_user <- function(..., hint = NULL, class) {
  text <- paste(c(paste0(...), hint), collapse = "\n  ")
  message(new_notice(paste0(text, "\n"), class, "message"))
}

warn_user <- function(..., hint = NULL, class) {
  warning(new_notice(paste(c(paste0(...), hint), collapse = "\n  "), class, "warning"))
}

new_notice <- function(text, class, kind) {
  structure(list(message = text, call = NULL),
            class = c(paste0("markovrenewal_", class), kind, "condition"))
}

# Evaluate code, and keep its messages and warnings instead of showing them.
# Returns a list of its `value` and its `notices`, a list of conditions.
holding_notices <- function(code) {
  notices <- list()
  hold <- function(condition) {
    notices[[length(notices) + 1]] <<- condition
    rlang::cnd_muffle(condition)
  }
  list(value = withCallingHandlers(code, message = hold, warning = hold), notices = notices)
}
