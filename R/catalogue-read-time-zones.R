# Local times, and the signs that a file has them.

# The seconds east of Greenwich of a zone such as "UTC" or "+05:30", or `NA`.
fixed_offset <- function(tz) {
  offset <- core_split_stamps(paste("2000-01-01 00:00:00", tz))$offset
  # As zones, though not in a written time, these names change to summer time.
  replace(offset, tz %in% c("CET", "EET"), NA)
}

is_zone <- function(tz) {
  rlang::is_string(tz) && (!is.na(fixed_offset(tz)) || tz %in% OlsonNames())
}

# Stop if the table suggests that its times are not UTC.
check_no_zone_hint <- function(table, names, call) {
  zoned <- paste0("local|(utc|gmt) ?[-+] ?0?[1-9]|[[(] *",
                  "(lt|(?!gmt)[a-z]{2,3}t|wib|wita|msk|[a-z]{4,}/[a-z_]{4,}|[a-z ]+ time) *[])]")
  hints <- names[grepl(zoned, tolower(names), perl = TRUE)]
  keys <- column_key(names(table))
  for (position in which(keys %in% c("tz", "timezone", "offset", "utcoffset"))) {
    zones <- unique(as.character(table[[position]]))
    if (!all(is_missing_text(zones) | zones == "0" | fixed_offset(zones) %in% 0)) {
      hints <- c(hints, names(table)[position])
    }
  }
  if (length(hints) > 0) {
    cli::cli_abort(c("Column {name_values(hints[1])} suggests that the times are not UTC.",
                     i = "Set {.arg tz}, such as \"Europe/Rome\", \"+09:00\" or \"UTC\"."),
                   call = call)
  }
}

# Moments on a zone's clock as moments in UTC.
local_to_utc <- function(local, tz, rows, call) {
  offset <- fixed_offset(tz %||% "UTC")
  if (!is.na(offset)) {
    return(local - offset)
  }
  offset_at <- function(moments) {
    parts <- as.POSIXlt(.POSIXct(moments, tz = tz))
    round(86400 * as.double(as.Date(parts)) + 3600 * parts$hour + 60 * parts$min + parts$sec -
            moments)
  }
  # Near a change of the clocks, the offsets of the day before and the day after are both tried.
  before <- offset_at(local - 86400)
  after <- offset_at(local + 86400)
  near <- which(before != after)
  fits_before <- offset_at(local[near] - before[near]) == before[near]
  fits_after <- offset_at(local[near] - after[near]) == after[near]
  check_rows(!fits_before & !fits_after, "Every time must exist in the zone {name_values(tz)}.",
             "the clocks went forward past it.",
             "If the catalogue ignores summer time, give {.arg tz} as an offset, like \"+01:00\".",
             call, rows[near])
  twice <- rows[near[fits_before & fits_after]]
  if (length(twice) > 0) {
    cli::cli_warn("Took the earlier moment where the clocks went back and showed a time twice:
                  {name_rows(twice, 'row')}.")
  }
  before[near[!fits_before]] <- after[near[!fits_before]]
  local - before
}
