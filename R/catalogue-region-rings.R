# From a table of vertices, or from sf, to polygons. A polygon is a ring of `x` and `y` with no jump
# at the antimeridian, and may have `holes`, which are rings too, and a `zone`.

# `by`: the column that names the zones, if any.
table_polygons <- function(table, x, y, by, call) {
  others <- as.list(table)[-c(x, y)]
  columns <- c(longitude = x, latitude = y)
  x <- table[[x]]
  y <- table[[y]]
  check_that(is.numeric(x) && is.numeric(y) && length(x) == length(y) && !all(is.na(x)), x,
             "given by as many numeric longitudes as latitudes", "region", call)
  signed <- function(degrees, role) {
    is_reversed <- counts_south_or_west(names(table), columns[[role]], role)
    if (is_reversed && !any(degrees < 0, na.rm = TRUE)) -degrees else degrees
  }
  x <- signed(x, "longitude")
  y <- signed(y, "latitude")
  gap <- is.na(x) & is.na(y)
  check_vertices(x, y, gap, call)
  others <- Filter(function(column) is.atomic(column) && length(column) == length(x), others)
  x <- x[!gap]
  y <- y[!gap]
  groups <- grouping_columns(take(others, !gap), x, y, by)
  label <- do.call(paste, c(unname(groups), list(cumsum(gap)[!gap])))
  zones <- if (rlang::is_string(by)) groups[[by]] else if (length(groups) > 0) rev(groups)[[1]]
  parts <- lapply(split(seq_along(label), factor(label, unique(label))), function(vertices) {
    rings <- lapply(closed_rings(x[vertices], y[vertices]), function(rows) {
      unwrap_polygon(x[vertices[rows]], y[vertices[rows]], call)
    })
    polygons <- with_holes(rings, says = is.null(others[["L1"]]))
    lapply(polygons, c, zone = as_label(zones[vertices[1]]))
  })
  unlist(unname(parts), recursive = FALSE)
}

check_vertices <- function(x, y, gap, call) {
  check_rows(!gap & !(abs(x) <= 360 & abs(y) <= 90) %in% TRUE,
             "The vertices of {.arg region} must be longitudes and latitudes in degrees.",
             "missing or out of range.", call = call)
}

# The columns that tell polygons apart, the one that best names them last.
grouping_columns <- function(columns, x, y, by) {
  keys <- column_key(names(columns))
  # A label that differs at every vertex names the vertices, not polygons.
  named <- keys %in% c("polygon", "zone", "group", "region", "name") &
    vapply(columns, anyDuplicated, 0) > 0
  # sf::st_coordinates() numbers the rings L1, then the polygons and the features.
  named <- named | (keys %in% c("l2", "l3")) | names(columns) %in% by
  is_closed <- x[1] == x[length(x)] && y[1] == y[length(y)] && length(closed_rings(x, y)) == 1
  if (any(named) || is_closed) {
    return(columns[named])
  }
  in_runs <- vapply(columns, function(column) {
    runs <- rle(match(column, unique(column)))$lengths
    length(runs) > 1 && all(runs >= 3)
  }, NA) & !keys %in% c("z", "m", "elevation", "height", unlist(role_names$depth))
  if (any(in_runs)) {
    cli::cli_inform("Told the polygons of {.arg region} apart by
                    {name_values(names(columns)[in_runs])}.")
  }
  rev(columns[in_runs])
}

# The rows of each ring. One ends where it returns to its first vertex.
closed_rings <- function(x, y) {
  vertex <- complex(real = x, imaginary = y)
  rings <- list()
  rest <- seq_along(vertex)
  while (length(rest) > 0) {
    first <- vertex[rest[1]]
    distinct <- cumsum(!duplicated(vertex[rest]))
    returns <- which(vertex[rest] == first & distinct >= 3)
    ring <- seq_len(c(returns, length(rest))[1])
    # What follows without three vertices of its own is a last loop, or a way back, of this ring.
    if (length(setdiff(vertex[rest[-ring]], first)) < 3) {
      ring <- seq_along(rest)
    }
    rings[[length(rings) + 1]] <- rest[ring]
    rest <- rest[-ring]
    # Repeats of the closing vertex open the next ring only if that returns to it too.
    after_repeats <- rest[cumsum(vertex[rest] != first) > 0]
    if (!first %in% vertex[after_repeats]) {
      rest <- after_repeats
    }
  }
  rings
}

# Polygons from rings, where one that lies inside the polygon before it is a hole.
with_holes <- function(rings, says) {
  polygons <- rings[1]
  for (ring in rings[-1]) {
    last <- length(polygons)
    places <- place_in_polygon(ring$x, ring$y, polygons[[last]])
    if (all(places > 0) && any(places == 2)) {
      polygons[[last]]$holes <- c(polygons[[last]]$holes, list(ring))
    } else {
      polygons[[last + 1]] <- ring
    }
  }
  if (says && length(polygons) < length(rings)) {
    cli::cli_inform(c("Took a ring of {.arg region} that lies inside another for a hole.",
                      i = "If it is a polygon of its own, say so in a column {.field polygon}."))
  }
  polygons
}

# The sf object in a shapefile, or in any other file of shapes that sf reads.
read_shapes <- function(path, call) {
  check_that(file.exists(path), path, "a box, a polygon, or the path of a file that exists",
             "region", call)
  rlang::check_installed("sf", "to read a region from a file.", call = call)
  shapes <- or_unreadable(sf::read_sf(normalizePath(path)), "shapes", call)
  if (!inherits(shapes, "sf")) {
    cli::cli_abort(c("The file given as {.arg region} holds no shapes.",
                     i = "If it is a table of vertices, read it with {.fn read.csv}."), call = call)
  }
  shapes
}

# Whether a region is an sf box in other coordinates than those of catalogues. Even degrees may
# count from another meridian.
is_foreign_box <- function(region) {
  inherits(region, "bbox") && !is.na(sf::st_crs(region)) && sf::st_crs(region) != sf::st_crs(4326)
}

# An sf box as a polygon, with enough vertices that its sides keep their course in degrees.
box_outline <- function(box) {
  crs <- sf::st_crs(box)
  sides <- unclass(box)[c("xmin", "ymin", "xmax", "ymax")]
  sides[["xmax"]] <- sides[["xmax"]] + 360 * (sf::st_is_longlat(box) && sides[1] > sides[3])
  outline <- sf::st_as_sfc(sf::st_bbox(sides))
  sf::st_set_crs(sf::st_segmentize(outline, max(diff(sides, lag = 2)) / 500), crs)
}

sf_polygons <- function(region, by, call) {
  rlang::check_installed("sf", "to use an sf region.", call = call)
  geometry <- if (inherits(region, "bbox")) box_outline(region) else sf::st_geometry(region)
  filled <- !sf::st_is_empty(geometry)
  check_rows(filled & !sf::st_geometry_type(geometry) %in% c("POLYGON", "MULTIPOLYGON"),
             "{.arg region} must hold polygons.", "another geometry.", call = call)
  check_that(any(filled), region, "more than empty geometries", call = call)
  # An edge that is straight on a projected map is curved in degrees.
  if (isFALSE(sf::st_is_longlat(geometry))) {
    geometry <- sf::st_segmentize(geometry, max(diff(sf::st_bbox(geometry), lag = 2)) / 500)
  }
  zones <- if (rlang::is_string(by)) as.list(region)[[by]] else seq_along(geometry)
  parts <- Map(function(shape, row) {
    lapply(if (inherits(shape, "POLYGON")) list(shape) else unclass(shape), function(rings) {
      rings <- lapply(unclass(rings), function(ring) {
        check_vertices(ring[, 1], ring[, 2], FALSE, call)
        unwrap_polygon(ring[, 1], ring[, 2], call)
      })
      c(rings[[1]], list(holes = rings[-1]), zone = as_label(zones[row]))
    })
  }, in_degrees(geometry[filled]), which(filled))
  unlist(unname(parts), recursive = FALSE)
}
