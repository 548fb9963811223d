# QuakeML, through xml2.

# A list of the `table` of events in a QuakeML text and the name of its `format`.
read_quakeml <- function(bytes, call) {
  document <- parse_quakeml(bytes, call)
  events <- xml2::xml_find_all(document, paste0("//", xml_steps("eventParameters", "event")),
                               ns = character())
  text_at <- function(path) {
    text <- xml2::xml_find_chr(events, paste0("normalize-space(", path, ")"), ns = character())
    replace(text, !nzchar(text), NA)
  }
  origin <- preferred_child(events, "origin", "preferredOriginID")
  magnitude <- preferred_child(events, "magnitude", "preferredMagnitudeID")
  value_of <- function(parent, name) text_at(paste0(parent, "/", xml_steps(name, "value")))
  table <- list(
    time = value_of(origin, "time"), mag = value_of(magnitude, "mag"),
    latitude = value_of(origin, "latitude"), longitude = value_of(origin, "longitude"),
    "depth (m)" = value_of(origin, "depth"), event_type = text_at(xml_steps("type")),
    magnitude_type = text_at(paste0(magnitude, "/", xml_steps("type"))),
    place = text_at(xml_steps("description", "text")), event_id = text_at("@publicID")
  )
  list(table = list2DF(table), format = "QuakeML")
}

parse_quakeml <- function(bytes, call) {
  rlang::check_installed("xml2", "to read QuakeML.", call = call)
  text <- rawToChar(bytes)
  holds <- function(pattern) grepl(pattern, text, perl = TRUE, useBytes = TRUE)
  if (holds("(?i)<html[ >]")) {
    cli::cli_abort("The file is a web page, not a catalogue. The download may have failed.",
                   call = call)
  }
  if (holds("<!DOCTYPE")) {
    cli::cli_abort(c("XML with a DOCTYPE is refused, since it can define entities.",
                     i = "QuakeML needs none: delete the declaration."), call = call)
  }
  # Inside one more element, joined downloads are one document and no entity can be declared.
  text <- gsub("<\\?xml\\s[^>]*>", "", text, perl = TRUE, useBytes = TRUE)
  wrapped <- c(charToRaw("<downloads>"), charToRaw(text), charToRaw("</downloads>"))
  document <- or_unreadable(
    xml2::read_xml(wrapped, encoding = "UTF-8", options = c("NONET", "NOBLANKS")), "XML", call
  )
  if (!holds("<(\\w+:)?eventParameters")) {
    cli::cli_abort("The file is XML, but not QuakeML: it has no eventParameters.", call = call)
  }
  document
}

# An XPath through children with these names, in whichever namespace.
xml_steps <- function(...) {
  paste0("*[local-name()='", c(...), "']", collapse = "/")
}

# An XPath from an event to its preferred child or, with a warning if there is a choice, its first.
preferred_child <- function(events, name, pointer) {
  child <- xml_steps(name)
  preferred <- sprintf("%s[normalize-space(@publicID) = normalize-space(../%s)]", child,
                       xml_steps(pointer))
  undecided <- which(xml2::xml_find_lgl(
    events, sprintf("count(%s) > 1 and count(%s) != 1", child, preferred), ns = character()
  ))
  if (length(undecided) > 0) {
    cli::cli_warn("Took the first {name} where none of several is marked as preferred:
                  {name_rows(undecided, 'event')}.")
  }
  sprintf("(%s | %s[1][not(../%s)])[1]", preferred, child, preferred)
}
