breaks <- c(4.5, 4.9, 5.3)

expect_clean_stays <- function(data) {
  stays <- as.data.frame(data)
  testthat::expect_identical(as.integer(stays$from), c(1L, 3L, 2L, 1L))
  testthat::expect_identical(as.integer(stays$to), c(3L, 2L, 1L, NA))
  testthat::expect_equal(round(stays$duration, 6), c(194.537419, 132.25, 523.020833, 182.979167))
}

test_that("files with each kind of fault give the clean file's stays", {
  quakes_of <- function(name) {
    mr_quakes(suppressMessages(read_catalogue(fixture_catalogue(name))), breaks, end = "2004-01-01")
  }
  for (name in c("clean", "newest_first", "mixed_time_forms", "clock_overflow",
                 "spreadsheet_export")) {
    expect_clean_stays(expect_silent(quakes_of(name)))
  }
  expect_message(expect_clean_stays(quakes_of("quarry_blast")), "not an earthquake: 1 \\(row 3")
  expect_message(expect_clean_stays(quakes_of("missing_magnitude")), "no magnitude: 1 \\(row 4")
  expect_warning(suppressMessages(expect_clean_stays(quakes_of("repeated_event"))), "rows 3 and 4")
  expect_warning(quakes_of("historical"), "month or year: rows 1 and 3")
})

test_that("classes are closed below, despite rounding, and depend only on the breaks", {
  events <- data.frame(time = as.Date("2001-01-01") + 0:2, mag = c(4.6 + 0.3, 4.89, 4.8999999))
  data <- mr_quakes(events, breaks, end = "2001-02-01", unit = "weeks")
  expect_identical(data$states, c("M4.5-4.9", "M4.9-5.3", "M5.3+"))
  expect_identical(as.integer(data$stays$from), c(2L, 1L, 2L))
  expect_equal(data$stays$duration, c(1, 1, 29) / 7)
  expect_identical(mr_quakes(events, 4)$states, "M4+")
  expect_identical(mr_quakes(events, c(-1, 2, 10))$states, c("M-1 to 2", "M2 to 10", "M10+"))
})

test_that("every event left out is counted under one reason", {
  events <- data.frame(
    time = utc("2001-01-01") + 86400 * c(-1, 0, 1, 2, 3, 4, 5, NA, 6, 6, 10, 11),
    mag = c(5, 5, 5, 4, 5, 5, NA, 5, 4.6, 6, 5, 5), lon = c(0, 0, 9, 0, 0, NA, rep(0, 6)), lat = 0,
    type = replace(rep("earthquake", 12), 5, "explosion")
  )
  box <- c(west = -1, east = 1, south = -1, north = 1)
  expect_warning(expect_message(data <- mr_quakes(events, breaks, "2001-01-01", "2001-01-11", box),
                                "Kept 3 of 12"), "row 9")
  expect_identical(data$left_out, data.frame(
    reason = c("before the start", "after the end", "outside the region", "below the lowest class",
               "not an earthquake", "no time", "no epicentre", "no magnitude", "simultaneous"),
    events = 1L
  ))
  expect_identical(as.integer(proper_stays(data)$to), c(3L, 2L))
  expect_identical(proper_stays(data)$row, c(10L, 11L))
  expect_error(mr_quakes(events, 8), "No earthquake is left.*below the lowest class")
})

test_that("an unknown kind of event is kept, with a warning", {
  events <- data.frame(time = "2001-01-01", mag = 5, event_type = "{frana}")
  expect_warning(mr_quakes(events, 4), "{frana}", fixed = TRUE)
})

test_that("wrong arguments are named, in the user's call", {
  events <- read_catalogue(fixture_catalogue("clean"))
  wrong <- list(breaks = c(5, 4), breaks = c(4, Inf), breaks = "4", start = 18380101, start = NA,
                end = "31/12/2002", end = c("2002-01-01", "2003-01-01"), end = "1999-01-01",
                region = 1:4, unit = "parsecs")
  for (position in seq_along(wrong)) {
    given <- modifyList(list(events, breaks = 4, start = "2000-01-01"), wrong[position])
    error <- expect_error(do.call("mr_quakes", given), paste0(names(wrong)[position], "` must"))
    expect_identical(error$call[[1]], quote(mr_quakes))
  }
})

test_that("CPTI15 gives the sequences that were cut from it independently", {
  quakes <- read_catalogue(shared_file("data", "cpti15", "CPTI15_v2.0.csv"))
  quakes <- subset(suppressMessages(decluster(quakes, 30, 90)), time_precision >= "day")
  zones <- read.csv(shared_file("data", "cpti15", "zs9_vertices.csv"))
  regions <- list(north = c(912:914, 917, 918), central = c(915, 916, 919, 920, 923))
  for (name in names(regions)) {
    stays <- as.data.frame(suppressMessages(mr_quakes(quakes, breaks, "1838-01-01", "2002-12-31",
                                                      zones[zones$zone %in% regions[[name]], ])))
    reference <- read.csv(shared_file("reference", paste0(name, ".csv")))
    expect_identical(as.integer(stays$from), reference$from)
    expect_equal(stays$duration, reference$duration)
  }
})

test_that("an end long after the catalogue stops is doubted", {
  weekly <- data.frame(time = as.Date("2001-01-01") + 7 * 0:29, magnitude = 5)
  expect_warning(mr_quakes(weekly, 4.5, end = "2002-01-01"), "2001-07-23, is long before")
  expect_no_warning(mr_quakes(weekly, 4.5, end = "2001-08-01"))
})

test_that("a date as `end` warns only of that day's events that would have been kept", {
  events <- data.frame(
    time = as.POSIXct("2001-01-01", tz = "UTC") + 86400 * c(0, 3, 9.1, 9.2, 9.3, 9.4, 9.5, 10.5),
    mag = c(5, 5, 4, 5, 5, 5, 5, 5), status = replace(rep("reviewed", 8), 4, "deleted"),
    event_type = replace(rep("earthquake", 8), 5, "quarry blast"),
    area = replace(rep("a", 8), 6, NA)
  )
  select <- function(events) {
    suppressMessages(mr_quakes(events, breaks, end = "2001-01-10", by = "area"))
  }
  expect_warning(select(events), "leaves out row 7\\..*2001-01-11")
  expect_no_warning(select(events[-7, ]))
})

test_that("plain numbers are years", {
  quakes <- read_catalogue(fixture_catalogue("clean"))
  select <- function(start, end) suppressMessages(mr_quakes(quakes, 4, start, end))
  expect_identical(select(1790, 2004), select("1790-01-01", "2004-01-01"))
  expect_identical(select(2001.5, "2004"), select("2001-07-02 12:00", "2004-01-01"))
  expect_error(select(20010101, NULL), "`start` must be one year")
  expect_error(select(2002, 2001), "later than `start`")
})
