# What a catalogue's rows stand for: earthquakes, other events or withdrawn ones, and on which
# scales of magnitude.

# Whether each kind of event is an earthquake: `NA` if the word is not known.
is_earthquake <- function(type) {
  kinds <- unique(type)
  words <- trimws(gsub("[^a-z]+", " ", tolower(plain_text(as.character(kinds)))))
  other <- paste0(
    "blast|explosion|quarry|mining|collapse|burst|slide|avalanche|eruption|sonic|boom|crash|",
    "ice ?quake|meteor|thunder|noise|nuclear|anthropogenic|induced|fluid|reservoir|road cut|",
    "not existing|not an? |other event|atmospheric|hydroacoustic|^(qb|ex|nt|ls|[ks][mhnxri])$|",
    "not locatable|", withdrawn_words
  )
  natural <- "earthquake|terremoto|^(eq|[ksfdlr]e)$"
  ifelse(grepl(other, words), FALSE, ifelse(grepl(natural, words), TRUE, NA))[match(type, kinds)]
}

withdrawn_words <- "deleted|rejected|withdrawn|retracted|cancell?ed|duplicate|superseded"

is_withdrawn <- function(catalogue) {
  stated <- grepl("^(event|origin|review|evaluation)?status$", column_key(names(catalogue)))
  marks <- lapply(Filter(is.atomic, as.list(catalogue)[stated]), function(status) {
    words <- grep(withdrawn_words, unique(status), ignore.case = TRUE, value = TRUE)
    if (length(words) > 0) status %in% words else FALSE
  })
  Reduce(`|`, marks, logical(nrow(catalogue)))
}

# An event of no type, or of an unknown one, counts as an earthquake.
is_not_earthquake <- function(catalogue) {
  is_earthquake(catalogue[["event_type"]] %||% NA) %in% FALSE
}

is_other_event <- function(catalogue) {
  is_withdrawn(catalogue) | is_not_earthquake(catalogue)
}

# The number of events on each scale, the commonest first. Mww, Mwc and their like count as Mw.
magnitude_types <- function(catalogue) {
  keys <- column_key(names(catalogue))
  column <- c(grep("^(mag|magnitude|m)type$", keys), which(keys == "type"))
  types <- if (length(column) > 0 && is.atomic(catalogue[[column[1]]])) catalogue[[column[1]]]
  types <- as.character(types)[!is.na(catalogue$magnitude)]
  kinds <- unique(types)
  scales <- sub("^mw.+", "mw", tolower(plain_text(kinds)))
  scales[!grepl("^m|^[a-z]$", scales)] <- NA
  sort(c(table(scales[match(types, kinds)])), decreasing = TRUE)
}
