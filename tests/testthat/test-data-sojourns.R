test_that("stays keep their values, with states in a stable order", {
  data <- mr_sojourns(c(10, 2, 2), c(2, 2, NA), c(1.5, 2, 3), id = c("a", "a", "b"))
  expect_equal(as.data.frame(data), data.frame(
    id = c("a", "a", "b"), from = factor(c(10, 2, 2), c(2, 10)), to = factor(c(2, 2, NA), c(2, 10)),
    duration = c(1.5, 2, 3)
  ))
  expect_equal(mr_sojourns(c("b", "B"), c("a", "b"), 1:2)$states, c("B", "a", "b"))
  expect_equal(mr_sojourns(factor("x", c("z", "x")), NA, 1)$states, c("z", "x"))
  expect_equal(mr_sojourns(1e5, 100000L, 1)$states, "100000")
})

test_that("a difftime brings its unit, or is converted", {
  hours <- as.difftime(36, units = "hours")
  expect_equal(mr_sojourns(1, 1, hours)$unit, "hours")
  expect_equal(as.data.frame(mr_sojourns(1, 1, hours, unit = "Day"))$duration, 1.5)
})

test_that("bad stays are refused by argument and row", {
  stays <- function(duration, ...) mr_sojourns(c(1, 2, 1), c(2, 1, 2), duration, ...)
  expect_error(stays(c(0, 1, 0)), "Rows 1 and 3: `duration` is 0")
  expect_error(stays(c(1, -2, 1)), "`duration`.*negative.*Row 2: -2")
  expect_error(stays(c(NA, 1, Inf)), "`duration`.*finite.*Rows 1 and 3")
  expect_error(stays(c("1", "2", "3")), "`duration` must be numeric")
  expect_error(stays(1:2), "same length.*3, 3, and 2")
  expect_error(stays(1:3, states = 1), "`from`.*Row 2: unknown state \"2\"")
  expect_error(stays(1:3, states = c(1, 1, 2)), "`states` must be distinct")
  expect_error(stays(1:3, id = c(1, NA, 1)), "`id`.*Row 2")
  expect_error(mr_sojourns(c(1, NA), 1:2, 1:2), "`from`.*missing.*Row 2")
  expect_error(mr_sojourns(c("a", "a"), c("a", ""), 1:2), "Row 2.*censored stay with NA")
  expect_error(mr_sojourns(1:201, 1:201, 1:201), "at most 200 states")
  expect_error(mr_sojourns(rep(1, 30), rep(1, 30), double(30)), "Rows 1, 2, 3, 4, 5 and 25 more")
})

test_that("stays of length 0 can be dropped or lengthened, with a message", {
  stays <- function(ties) as.data.frame(mr_sojourns(1:3, c(2, 3, NA), c(4, 0, 0), ties = ties))
  expect_message(dropped <- stays("drop"), "Dropped 1 stay of length 0 \\(row 2\\)")
  expect_equal(dropped$duration, c(4, 0))
  expect_message(lengthened <- stays(0.5), "Gave a length of 0.5 to 1 stay")
  expect_equal(lengthened$duration, c(4, 0.5, 0))
})

test_that("labels are never evaluated", {
  label <- "{stop('run')} %s"
  expect_error(mr_sojourns(label, "a", 1, states = "a"), label, fixed = TRUE)
  notes <- capture_messages(mr_fit(mr_sojourns(c("a", "a"), rep(label, 2), 1:2, 1:2), draws = 100))
  expect_match(notes[1], "Never")
  expect_match(notes[1], label, fixed = TRUE)
  expect_output(print(mr_sojourns(label, NA, 1)), label, fixed = TRUE)
})

test_that("stays without an id are split into sequences if several are censored", {
  data <- mr_sojourns(c(1, 2, 1, 1, 1), c(2, NA, 2, NA, 1), 1:5)
  expect_equal(as.data.frame(data)$id, c(1, 1, 2, 3, 4))
  expect_equal(unique(quietly(mr_csp(mr_fit(data), 1))$elapsed), 0)
  expect_output(print(mr_sojourns(c(2, 1), c(NA, 2), c(7, 1))), "Ends in state 2, after 7")
})

test_that("one next state serves for all, and data have a tail", {
  expect_equal(tail(mr_sojourns("a", "b", c("1 week", "3 days"), unit = "days"), 1)$duration, 3)
})

test_that("censoring that is coded as a state brings a warning", {
  stays <- function(to, from = "alive") mr_sojourns(from, to, 1:4)
  for (to in list(c("dead", "censored", NA, "dead"), c(0, 1, 2, 0), c(TRUE, FALSE, TRUE, TRUE),
                  c("dead", "alive", "alive", "dead"))) {
    expect_warning(stays(to), "NA", class = "markovrenewal_coded_censoring")
  }
  expect_silent(stays(c(1, 0, 1, 0), c(0, 1, 0, 1)))
  expect_silent(stays(c(0, 1, NA, 0)))
})

test_that("labels may have accents, and those that differ by a slip bring a warning", {
  for (bytes in list(c(0x44, 0xc3, 0xbc, 0x7a), c(0x44, 0xfc, 0x7a))) {
    table <- data.frame(fault = rep(c(rawToChar(as.raw(bytes)), "Ridge"), 2), year = 1:4)
    data <- mr_events(year, fault, id = fault, data = table)
    expect_equal(data$sequences$id, c("D\u00fcz", "Ridge"))
    expect_equal(data$states, c("D\u00fcz", "Ridge"))
  }
  expect_warning(mr_events(1:4, id = c("North", "North ", "South", "south")),
                 "\"North\", \"North \", \"South\" and \"south\" in `id`")
  expect_warning(mr_sojourns("Ill", c("ill", NA), 1:2), class = "markovrenewal_similar_labels")
})
