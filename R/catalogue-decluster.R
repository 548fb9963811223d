#' Keep the main shocks of a catalogue
#'
#' The model describes main shocks, and most catalogues also list foreshocks and aftershocks.
#' Going from the largest event to the smallest (of equals, the earlier first), each one that is
#' still there removes the smaller events within its window of distance and time.
#'
#' The default windows are the usual fit to those of Gardner and Knopoff. For magnitude \eqn{M}
#' they are \eqn{10^{0.1238 M + 0.983}} km, and \eqn{10^{0.5409 M - 0.547}} days below 6.5 or
#' \eqn{10^{0.032 M + 2.7389}} days from there on. Distances are between epicentres, on a sphere of
#' radius 6371 km.
#'
#' Decluster before you select a region, since a main shock outside it can have aftershocks inside.
#' Events that lack a time, a magnitude or an epicentre cannot be judged, and are kept with a
#' message. They remove no others, and nor do events that are not earthquakes. An event dated only
#' to the month or year counts as on its first day.
#'
#' @param catalogue A data frame from [read_catalogue()], or one that it could read.
#' @param distance A number of kilometres, for a fixed window. With `Inf`, only time counts and no
#'   epicentres are needed.
#' @param days A number of days or a difftime, for a fixed window.
#' @param foreshocks A number from 0 to 1: the window before a main shock, as a fraction of the one
#'   after it. With 0, only aftershocks are removed.
#'
#' @return An [mr_catalogue] of the events that remain, oldest first. The column `cluster_size`
#'   counts each main shock and the events that it removed; it is `NA` for events not judged.
#' @references Gardner, J. K. and Knopoff, L. (1974). Is the sequence of earthquakes in Southern
#'   California, with aftershocks removed, Poissonian? *Bulletin of the Seismological Society of
#'   America* 64, 1363-1367.
#' @family catalogues
#' @examples
#' file <- system.file("extdata", "simulated_catalogue.csv", package = "markovrenewal")
#' quakes <- read_catalogue(file)
#' decluster(quakes)
#' nrow(decluster(quakes, distance = 30, days = 90))
#' @export
decluster <- function(catalogue, distance = NULL, days = NULL, foreshocks = 1) {
  days <- in_unit(days, "days")
  check_window(distance)
  check_window(days)
  check_that(is_number(foreshocks) && foreshocks >= 0 && foreshocks <= 1, foreshocks,
             "a number from 0 to 1")
  catalogue <- as_catalogue(catalogue)
  events <- lapply(as.list(catalogue)[catalogue_columns[1:4]], as.double)
  if (identical(distance, Inf)) {
    events$latitude <- events$longitude <- double(nrow(catalogue))
  }
  judged <- events_to_judge(events, is_other_event(catalogue))
  events <- take(events, judged)
  mains <- run_core(core_decluster, events$time, events$magnitude, events$latitude,
                    events$longitude, as.double(c(distance %||% NA, days %||% NA, foreshocks)),
                    task = "Declustering")

  sizes <- replace(rep(NA_integer_, nrow(catalogue)), judged, tabulate(mains, length(mains)))
  catalogue$cluster_size <- sizes
  kept <- which(!sizes %in% 0)
  facts <- about(catalogue)
  facts$notes <- c(facts$notes, paste0(
    "Declustered with ", describe_windows(distance, days), ": removed ",
    format_count(nrow(catalogue) - length(kept)), " of ", format_count(nrow(catalogue))
  ))
  take_events(new_catalogue(catalogue, facts), kept[order(catalogue$time[kept], method = "radix")])
}

check_window <- function(x, arg = rlang::caller_arg(x), call = caller_env()) {
  check_that(is.null(x) || (is.numeric(x) && length(x) == 1 && x > 0), x,
             "a number above 0, or NULL for the Gardner-Knopoff window", arg, call)
}

# The rows of the earthquakes that have all that a window needs.
events_to_judge <- function(events, other, call = caller_env()) {
  if (all(is.na(events$latitude + events$longitude))) {
    cli::cli_abort(c("To decluster, the catalogue needs latitudes and longitudes.",
                     i = "Name them in {.fn read_catalogue}, or use time alone with
                          {.code distance = Inf}."), call = call)
  }
  lacking <- is.na(Reduce(`+`, events)) & !other
  if (any(lacking)) {
    cli::cli_inform("Kept {sum(lacking)} event{?s} that cannot be judged for lack of a time, a
                    magnitude or an epicentre ({name_rows(which(lacking), 'row')}).")
  }
  which(!lacking & !other)
}

describe_windows <- function(distance, days) {
  fixed <- c(if (!is.null(distance)) paste(distance, "km"), if (!is.null(days)) paste(days, "days"))
  name_some(c(fixed, if (length(fixed) < 2) "Gardner-Knopoff windows"))
}
