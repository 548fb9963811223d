quakes <- read_catalogue(fixture_catalogue("missing_magnitude"))

test_that("printing says which columns were used and what is missing", {
  expect_output(print(quakes), "5 events.*2001-03-04 to 2003-07-02.*magnitude = \"mag\"")
  expect_output(print(quakes, n = 1), "Missing: magnitude 1.*4 more")
  expect_output(print(quakes[0, ]), "0 events")
})

test_that("a subset is a catalogue as long as it has the standard columns", {
  expect_s3_class(subset(quakes, magnitude > 5), "mr_catalogue")
  expect_identical(class(quakes[1:2]), "data.frame")
  expect_identical(quakes[2, "magnitude"], 5.3)
  expect_identical(nrow(decluster(rbind(quakes[1:2, ], quakes[3, ]), 1, 1)), 3L)
})

test_that("a catalogue that was edited is checked again", {
  quakes$latitude[2] <- 144
  expect_error(decluster(quakes), "Row 2")
})

test_that("columns passed over in reading stay so, and a plain data frame is pointed to it", {
  events <- data.frame(date = c("2001-01-01", "2001-01-02"), hour = c(1, 13), mag = 5, type = "qb")
  read <- read_catalogue(events, c(hour = NA, event_type = NA))
  expect_identical(mr_quakes(read, 4)$stays$duration, 1)
  expect_error(mr_quakes(data.frame(date = "03/04/2001", mag = 5), 4), "date_order.*read_catalogue")
})
