test_that("spellings can be mixed in one column", {
  written <- c("2001-03-04T17:06:07Z", "2001/3/4 5:06:07 PM", "4 March 2001, 17.06.07",
               "Sun Mar  4 17:06:07 UTC 2001", "20010304T223607+0530", "2001-03-04 16:36:07-00:30",
               "2001-03-04 18:06:07 CET", "2001\u5e743\u67084\u65e5 17:06:07",
               "Mar 4, 2001 5:06:07\u202fPM")
  expect_times(read_as_times(written), rep("2001-03-04 17:06:07", length(written)))
  expect_times(read_as_times(c("2001-03-04 12:30 AM", "2001-03-04 12:30 PM")),
               c("2001-03-04 00:30", "2001-03-04 12:30"))
})

test_that("the order of day and month is proved by the column, or given", {
  file <- fixture_catalogue("ambiguous_dates")
  expect_error(read_catalogue(file), "date_order")
  expect_times(read_catalogue(file, date_order = "dmy")$time[1], "2001-04-03")
  expect_times(read_catalogue(file, date_order = "mdy")$time[1], "2001-03-04")
  expect_times(read_as_times(c("03/04/2001", "03/25/2002"))[1], "2001-03-04")
  expect_times(read_as_times("03/03/2001"), "2001-03-03")
  expect_error(read_as_times(c("25/03/2001", "03/25/2002")), "disagree")
  expect_error(read_as_times("25/03/2001", date_order = "mdy"), "must exist")
})

test_that("impossible and doubtful dates are errors that give the row and the value", {
  expect_error(read_catalogue(fixture_catalogue("impossible_date")), "Row 2: \"2002-02-31\"")
  for (value in c("2001-02-29", "2100-02-29", "1400-02-30", "2001-13-01", "2001-04-31", "01-02-03",
                  "2001-03-04 25:00", "2001-03-04 05:61", "2001-03-04 05:06 IST", "{soon}")) {
    expect_error(read_as_times(c("2001-01-01", value)), paste0("Row 2: \"", value), fixed = TRUE)
  }
  expect_error(read_lines_as_catalogue(c("year,month,day,mag", "98,3,4,5")), "in full")
})

test_that("historical dates keep their precision", {
  quakes <- read_catalogue(fixture_catalogue("historical"))
  expect_times(quakes$time, c("1005-01-01", "1400-03-01", "1693-01-01", "1838-06-23"))
  expect_identical(as.character(quakes$time_precision), c("year", "day", "year", "day"))
  written <- c("1001", "1002-03", "1003-03-00", "1004-03-04", "1005-03-04T05", "1006-03-04 05:06")
  quakes <- read_catalogue(data.frame(time = written, mag = 5))
  expect_identical(as.integer(quakes$time_precision), c(1L, 2L, 2L, 3L, 4L, 5L))
})

test_that("numbers are dates only if they are years or the user gives their epoch", {
  expect_times(read_as_times(c(2000.5, 2001.5)), c("2000-07-02 00:00", "2001-07-02 12:00"))
  counts <- c(unix = "983682367", unix_ms = "983682367000", spreadsheet = "36954.2125810185")
  for (epoch in names(counts)) {
    expect_error(read_as_times(counts[[epoch]]), "epoch")
    expect_times(read_as_times(counts[[epoch]], epoch = epoch), "2001-03-04 05:06:07")
  }
  rounded <- c("year,month,day,mag", "1990.50,7,2,5", "1991.00,12,31,5", "1991.00,1,1,5")
  expect_times(read_lines_as_catalogue(rounded)$time, c("1990-07-02", "1990-12-31", "1991-01-01"))
})
