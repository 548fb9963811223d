square <- function(west, south, size) {
  cbind(west + size * c(0, 1, 1, 0, 0), south + size * c(0, 0, 1, 1, 0))
}

scattered_events <- function(n) {
  data.frame(time = as.Date("1900-01-01") + 20 * seq_len(n), magnitude = 5,
             longitude = runif(n, 7, 18), latitude = runif(n, 37, 47), depth = runif(n, 0, 60))
}

test_that("sf zones, in any projection and with holes, hold the events that sf says", {
  skip_if_not_installed("sf")
  withr::local_seed(1)
  events <- scattered_events(1500)
  ring <- sf::st_polygon(list(square(3e5, 45e5, 5e5), square(4e5, 46e5, 2e5)))
  parts <- sf::st_multipolygon(list(list(square(45e4, 465e4, 1e5)), list(square(9e5, 42e5, 3e5))))
  zones <- sf::st_sf(name = c("ring", "parts"), geometry = sf::st_sfc(ring, parts, crs = 32632))
  points <- sf::st_transform(sf::st_as_sf(events, coords = 3:4, crs = 4326), 32632)
  expected <- stats::setNames(lengths(sf::st_intersects(zones, points)), zones$name)
  sizes <- function(...) {
    c(table(suppressMessages(mr_quakes(..., breaks = 4, end = "1982-03-01"))$stays$id))
  }
  expect_equal(sizes(events, region = zones, by = "name")[zones$name], expected)
  expect_equal(sizes(points, region = zones, by = TRUE), expected, ignore_attr = TRUE)
  expect_equal(sizes(events, region = zones$geometry), sum(expected), ignore_attr = TRUE)
  expect_equal(read_catalogue(points)$longitude, events$longitude)
  fine <- sf::st_transform(sf::st_segmentize(sf::st_cast(zones, "MULTIPOLYGON"), 1e4), 4326)
  expect_equal(sizes(events, region = sf::st_coordinates(fine), by = "L3"), expected,
               ignore_attr = TRUE)
  expect_s3_class(ggplot2::ggplotGrob(plot(read_catalogue(points), region = zones)), "gtable")
  expect_error(mr_quakes(events, 4, region = points), "must hold polygons")
  expect_error(read_catalogue(zones), "must be a point")
})

test_that("each zone is the sequence that it would be alone, and depths select", {
  withr::local_seed(1)
  events <- scattered_events(300)
  events$time[2] <- events$time[1]
  events$longitude[1:2] <- c(8, 15)
  boxes <- list(west = c(west = 7, east = 12, south = 37, north = 47),
                east = c(west = 12, east = 18, south = 37, north = 47))
  select <- function(...) suppressMessages(mr_quakes(events, 4, end = "1916-07-01", ...))
  zones <- select(region = boxes, by = TRUE)
  for (name in names(boxes)) {
    expect_equal(zones$stays$duration[zones$stays$id == name],
                 select(region = boxes[[name]])$stays$duration)
  }
  events$side <- ifelse(events$longitude < 12, "west", "east")
  expect_equal(as.data.frame(select(by = "side")), as.data.frame(zones))
  expect_equal(nrow(select(by = "side", depth = c(10, 30))), sum(abs(events$depth - 20) <= 10))
  expect_warning(select(region = c(boxes, again = boxes[1]), by = TRUE), "several zones")
  expect_message(mr_quakes(events, 4, region = c(boxes, sea = list(square(0, 0, 1))), by = TRUE),
                 "No event is left in \"sea\"")
  expect_error(select(region = boxes, by = "colour"), "column of `region`")
  expect_error(select(depth = 30), "least and the greatest depth")
})

test_that("a fit that gives all zones one process says so", {
  file <- system.file("extdata", "simulated_catalogue.csv", package = "markovrenewal")
  halves <- list(north = c(west = 0, east = 30, south = 43, north = 60),
                 south = c(west = 0, east = 30, south = 20, north = 42.99))
  zones <- quietly(mr_quakes(decluster(read_catalogue(file)), 5, region = halves, by = TRUE))
  notices <- function(prior) {
    run <- holding_notices(mr_fit(zones, prior, draws = 500, seed = 1))
    vapply(run$notices, function(notice) class(notice)[1], "")
  }
  expect_true("markovrenewal_zones" %in% notices(mr_pooled()))
  expect_false("markovrenewal_zones" %in% notices(mr_pooled(by = "id")))
})
