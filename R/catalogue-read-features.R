# Events as points with properties: GeoJSON, through jsonlite, and sf.

# A list of the `table` of events in a GeoJSON text and the name of its `format`.
read_geojson <- function(bytes, reading) {
  call <- reading$call
  rlang::check_installed("jsonlite", "to read GeoJSON.", call = call)
  text <- sub("^\ufeff", "", `Encoding<-`(rawToChar(bytes), "UTF-8"))
  # The parser recurses, and would run out of stack.
  brackets <- gsub("\"(?:[^\"\\\\]++|\\\\.)*+\"|[^][{}\"]+", "", text, perl = TRUE, useBytes = TRUE)
  depth <- max(0, cumsum(2L * (charToRaw(brackets) %in% charToRaw("[{")) - 1L))
  text <- hide_percent(text)
  document <- if (depth <= 100) or_unreadable(jsonlite::parse_json(text), "JSON", call)
  is_single <- identical(document[["type"]], "Feature")
  features <- if (is_single) list(document) else document[["features"]]
  if (!is.list(features) || !all(vapply(features, is.list, NA))) {
    cli::cli_abort(c("The file is JSON, but not GeoJSON: it has no features.",
                     i = "Download the events as GeoJSON, CSV, FDSN text or QuakeML."), call = call)
  }
  table <- property_columns(lapply(features, function(one) as.list(one[["properties"]])))
  places <- vapply(features, function(one) point_coordinates(one[["geometry"]]), double(3))
  roles <- names(role_candidates(as.character(names(table)), reading))
  # Properties go first, since some agencies give a height as the third coordinate.
  axes <- c("longitude", "latitude", "depth")
  for (axis in which(!axes %in% roles)) {
    table[[axes[axis]]] <- places[axis, ]
  }
  table$id <- table[["id"]] %||% property_columns(lapply(features, `[`, "id"))[["id"]]
  # The USGS counts milliseconds, and marks its files with metadata.
  is_usgs <- is.list(document[["metadata"]]) || "magType" %in% names(table)
  if (is_usgs && is.numeric(table[["time"]]) && is.null(reading$epoch)) {
    table$time <- .POSIXct(table$time / 1000, tz = "UTC")
  }
  list(table = list2DF(table), format = "GeoJSON")
}

# JSON that means the same and has no "%". jsonlite 1.8.4 quotes broken JSON in the C format string
# of its error, which crashes R. A "%" after a backslash is invalid, and so is the "?" put for it.
hide_percent <- function(text) {
  text <- gsub("\\\\.(*SKIP)(*FAIL)|%", "\\\\u0025", text, perl = TRUE, useBytes = TRUE)
  `Encoding<-`(gsub("%", "?", text, fixed = TRUE, useBytes = TRUE), "UTF-8")
}

# A column for each property that has single values.
property_columns <- function(records) {
  values <- unlist(unname(records), recursive = FALSE)
  single <- which(lengths(values) == 1 & !vapply(values, is.list, NA))
  row <- rep(seq_along(records), lengths(records))
  keys <- rlang::names2(values)[single]
  check_memory(as.double(length(records)) * length(unique(keys)), "The table", "Drop properties")
  lapply(split(single, factor(keys, unique(keys))), function(found) {
    unlist(values[found], use.names = FALSE)[match(seq_along(records), row[found])]
  })
}

point_coordinates <- function(geometry) {
  is_point <- is.list(geometry) && identical(geometry[["type"]], "Point")
  values <- if (is_point) as.list(geometry[["coordinates"]]) else list()
  number <- function(value) if (rlang::is_string(value)) as_numbers(value) else value
  vapply(lapply(values[1:3], number), function(x) if (is_number(x)) as.double(x) else NA_real_, 0)
}

# The geometries of an sf object in degrees. Without a reference system they are taken to be so.
in_degrees <- function(geometry) {
  if (is.na(sf::st_crs(geometry))) geometry else sf::st_transform(geometry, "OGC:CRS84")
}

# A list of the `table` of a data frame or of sf points, and the name of its `format`.
frame_as_table <- function(frame, reading) {
  if (!inherits(frame, "sf")) {
    return(list(table = frame, format = "a data frame"))
  }
  rlang::check_installed("sf", "to read sf points.", call = reading$call)
  geometry <- sf::st_geometry(frame)
  check_rows(sf::st_geometry_type(geometry) != "POINT", "Every event must be a point.",
             "another geometry.", call = reading$call)
  table <- as.data.frame(sf::st_drop_geometry(frame))
  # Columns may hold coordinates from before a projection or an edit; the points are what counts.
  outdated <- unlist(role_candidates(names(table), list())[c("longitude", "latitude")])
  names(table)[outdated] <- paste0("stated_", names(table)[outdated])
  places <- vapply(in_degrees(geometry), function(point) unclass(point)[1:2], double(2))
  table[c("longitude", "latitude")] <- list(places[1, ], places[2, ])
  list(table = table, format = "sf points")
}
