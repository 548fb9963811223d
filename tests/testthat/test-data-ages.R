test_that("ages that are taken for dates bring the advice to convert them", {
  ages <- c(1340, 1045, 620)
  expect_message(mr_events(ages, sd = 30), "1950 - age", class = "markovrenewal_reversed")
  expect_message(mr_events(c(5200, 3900, 2500), sd = 30, unit = "years"), "1950 - age")
  expect_warning(mr_events(rev(ages), sd = 30, unit = "cal years BP"), class = "markovrenewal_ages")
  expect_error(mr_events(rev(ages), sd = 30, end = 0), "1950 - age")
  expect_error(mr_events(ages, end = 0), "1950 - age")
  expect_silent(mr_events(-ages, sd = 30, end = 0, unit = "years BP"))
})

test_that("times that are listed newest first are not taken for ages", {
  records <- list(c(1857, 1330, 960, 610), c(900, 100, -700),
                  as.Date(c("2004-09-28", "1966-06-28", "1934-06-08")))
  for (time in records) {
    expect_equal(expect_silent(mr_events(time, sd = 30))$events,
                 mr_events(rev(time), sd = 30)$events)
  }
  expect_silent(mr_events(c(9000, 5000, 100), sd = 30, unit = "days"))
  # Where either order is possible, the choice is told.
  expect_message(mr_events(c(1900, 1880, 1850), sd = 30), "newest event to the oldest.\n$")
  expect_no_match(conditionMessage(expect_error(mr_events(5:6, end = 1, unit = "days"))), "ages")
})

test_that("real records are told from their ages", {
  faults <- utils::read.csv(shared_file("data", "faults", "faults.csv"))
  advised <- function(time, sd) {
    notices <- holding_notices(mr_events(time, sd = sd, unit = "years"))$notices
    any(grepl("not ages", vapply(notices, conditionMessage, "")))
  }
  rates <- rowMeans(vapply(split(faults, faults$fault), function(own) {
    c(advised(rev(own$year), rev(own$sd)), advised(1950 - own$year, own$sd))
  }, logical(2)))
  expect_lt(rates[1], 0.02)
  expect_gt(rates[2], 0.98)
})
