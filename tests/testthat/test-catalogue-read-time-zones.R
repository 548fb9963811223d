test_that("`tz` applies to the times that state no offset", {
  written <- c("2001-01-15 12:00", "2001-03-25 03:00", "2001-07-15 12:00", "2001-08-15 12:00Z")
  expect_times(read_as_times(written, tz = "Europe/Rome"),
               c("2001-01-15 11:00", "2001-03-25 01:00", "2001-07-15 10:00", "2001-08-15 12:00"))
  expect_times(read_as_times(written[3], tz = "CET"), "2001-07-15 10:00")
  expect_times(read_as_times(written[3], tz = "-03:30"), "2001-07-15 15:30")
  expect_error(read_catalogue(data.frame(time = Sys.time(), mag = 5), tz = "CET"), "own zone")
})

test_that("times that a change of the clocks skips or repeats are reported", {
  expect_error(read_as_times("2001-03-25 02:30", tz = "Europe/Rome"), "Row 1")
  expect_warning(time <- read_as_times("2001-10-28 02:30", tz = "Europe/Rome"), "row 1")
  expect_times(time, "2001-10-28 00:30")
})

test_that("a table that hints at local times needs `tz`", {
  for (name in c("Time (JST)", "Local time", "Time (UTC+9)", "Time [Asia/Tokyo]")) {
    lines <- c(paste0(name, ",mag"), "2001-03-04 09:00,5")
    expect_error(read_lines_as_catalogue(lines), "`tz`")
    expect_times(read_lines_as_catalogue(lines, tz = "+09:00")$time, "2001-03-04")
  }
  expect_error(read_lines_as_catalogue(c("time,mag,tz", "2001-03-04 09:00,5,JST")), "`tz`")
  expect_times(read_lines_as_catalogue(c("Time (GMT),mag,tz", "2001-03-04,5,UTC"))$time,
               "2001-03-04")
})
