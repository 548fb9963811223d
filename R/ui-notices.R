# What a fit tells its user. These are plain text, not cli templates: they hold users' labels,
# and formatting them with cli would take as long as the fit.

# `class`: the condition's class, after "markovrenewal_".
tell_user <- function(..., hint = NULL, class) {
  text <- paste(c(paste0(...), hint), collapse = "\n  ")
  message(rlang::cnd(c(paste0("markovrenewal_", class), "message"), message = paste0(text, "\n")))
}

warn_user <- function(..., hint = NULL, class) {
  text <- paste(c(paste0(...), hint), collapse = "\n  ")
  warning(rlang::cnd(c(paste0("markovrenewal_", class), "warning"), message = text))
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

# The first line of each warning that some code gives. They are still shown.
warnings_from <- function(code) {
  texts <- character()
  withCallingHandlers(code, warning = function(warning) {
    texts <<- c(texts, strsplit(conditionMessage(warning), "\n", fixed = TRUE)[[1]][1])
  })
  texts
}

# Pass on the first notice of each kind, with the number of jobs that had one.
relay_notices <- function(by_job, noun) {
  kind <- function(notice) paste(class(notice)[1:2], collapse = " ")
  notices <- unlist(lapply(by_job, function(job) job[!duplicated(vapply(job, kind, ""))]),
                    recursive = FALSE)
  for (same in split(as.list(notices), vapply(notices, kind, ""))) {
    notice <- same[[1]]
    is_general <- length(same) == length(by_job) &&
      length(unique(vapply(same, conditionMessage, ""))) == 1
    if (!is_general) {
      end <- if (inherits(notice, "message")) "\n"
      notice$message <- paste0(sub("\n$", "", notice$message), "\n  Notices like this came for ",
                               length(same), " of the ", length(by_job), " ", noun, ".", end)
    }
    signal_again(notice)
  }
}

signal_again <- function(notice) {
  if (inherits(notice, "warning")) warning(notice) else message(notice)
}
