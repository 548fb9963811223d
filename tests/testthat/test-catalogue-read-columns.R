test_that("`columns` chooses by name or position, or leaves a role empty", {
  lines <- c("Title", "When,ML,Mw,Depth", "2001-01-01,4,5,deep")
  expect_error(read_lines_as_catalogue(lines), "no column for the time.*\"When\"")
  expect_error(read_lines_as_catalogue(lines, c(time = "when")), "any of the columns \"ML\" and")
  expect_error(read_lines_as_catalogue(lines, c(time = "When", magnitude = "{Ms}")), "\\{Ms\\}")
  quakes <- read_lines_as_catalogue(lines, list(time = 1, magnitude = "Mw", depth = NA))
  expect_identical(as.list(quakes)[c("magnitude", "depth", "ML", "Depth")],
                   list(magnitude = 5, depth = NA_real_, ML = 4L, Depth = "deep"))
  by_position <- read_lines_as_catalogue(c("a,b", "4.5,2001-01-01"), c(time = 2, magnitude = 1))
  expect_identical(by_position$magnitude, 4.5)
  mixed <- c(time = "When", magnitude = 2, depth = NA)
  expect_identical(read_lines_as_catalogue(lines, mixed)$magnitude, 4)
})

test_that("the parts of a time are told apart by their names and order", {
  for (header in c("YYYY,MM,DD,HH,MM,SS,M", "Y,M,D,h,m,s,Mag", "Anno,Mese,Giorno,Ora,Min,Sec,Mw")) {
    expect_times(read_lines_as_catalogue(c(header, "2001,3,4,5,6,7,4.5"))$time,
                 "2001-03-04 05:06:07")
  }
  both <- c("Time (JST),Time (UTC),Mag (error),Mag", "2001-03-04 14:06,2001-03-04 05:06,0.1,4.5")
  expect_times(read_lines_as_catalogue(both)$time, "2001-03-04 05:06")
  expect_identical(read_lines_as_catalogue(both)$magnitude, 4.5)
})

test_that("a column called type is the event's only if its values say so", {
  read <- function(type) read_catalogue(data.frame(time = "2001-01-01", mag = 5, Type = type))
  expect_false("event_type" %in% names(read(c("Mw", "ML", "mb"))))
  expect_identical(is_other_event(read(c("Earthquake.", "Quarry_Blast", "qb", NA, "explosion"))),
                   c(FALSE, TRUE, TRUE, FALSE, TRUE))
})
