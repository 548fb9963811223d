test_that("a part of the time under an unknown name is not lost", {
  expect_error(read_lines_as_catalogue(c("year,ay,day,mag", "2001,3,4,5")), "month")
  lines <- c("date,tid,mag", "2001-03-04,05:06:07,5")
  expect_error(read_lines_as_catalogue(lines), "clock")
  expect_times(read_lines_as_catalogue(lines, c(clock = "tid"))$time, "2001-03-04 05:06:07")
  expect_times(read_lines_as_catalogue(lines, c(clock = NA))$time, "2001-03-04")
  expect_error(read_lines_as_catalogue(c("time,mag", "05:06:07,5")), "no dates")
  expect_error(read_lines_as_catalogue(c("year,Tarikh,mag", "2001,2001-03-04,5")), "Tarikh")
})

test_that("a clock that is padded with a dummy date is not taken for the time", {
  lines <- c("Date,Time,Mag", "2001-03-04,1899-12-30 05:06:07,5")
  expect_error(read_lines_as_catalogue(lines), "different dates")
  expect_times(read_lines_as_catalogue(lines, c(clock = "Time"))$time, "2001-03-04 05:06:07")
})
