test_that("agencies' files give their known counts, spans and largest magnitudes", {
  known <- read.csv(header = FALSE, strip.white = TRUE, text = "
    comcat_global_week.csv, USGS ComCat, 289, 2023-03-24 00:30:20, 2023-03-31 10:33:54, 6.3
    csep_california.csv, CSEP, 337, 1986-01-06 19:52:42, 1986-12-29 16:05:14, 6.4
    fdsn_ingv_2016H1.txt, FDSN text, 932, 2016-01-01 01:48:34, 2016-06-30 03:53:00, 4.5
    fdsn_iris.txt, FDSN text, 4, 2011-01-08 00:00:39, 2011-01-08 00:04:29, 2.0
    quakeml_ingv.xml, QuakeML, 13, 2020-01-24 07:24:19, 2021-04-01 14:33:39, 6.3
    afad_1900_2025.csv, a delimited table, 11166, 1900-01-18 15:30:00, 2025-05-12 23:30:12, 7.9
    iscgem_head.csv, ISC-GEM, 304, 1904-01-20 14:51:36, 1917-05-02 01:21:34, 8.2
    hmtk_head.csv, OpenQuake hmtk, 299, 1904-04-04 10:26:00, 1965-05-02 22:33:25, 7.7
    zmap_head.csv, ZMAP, 300, 1990-10-19 19:04:13, 1991-09-01 19:24:18, 3.3
  ")
  for (row in split(known, known$V1)) {
    quakes <- expect_silent(read_catalogue(shared_file("data", "formats", row$V1)))
    expect_identical(about(quakes)$format, row$V2)
    expect_identical(nrow(quakes), row$V3)
    expect_times(floor(as.double(quakes$time[c(1, nrow(quakes))])), c(row$V4, row$V5))
    expect_equal(max(quakes$magnitude, na.rm = TRUE), row$V6)
    expect_false(anyNA(quakes$latitude + quakes$longitude) || any(is_other_event(quakes)))
  }
})

test_that("CPTI15 reads the same from its workbook and its CSV", {
  skip_if_not_installed("readxl")
  book <- read_catalogue(shared_file("data", "cpti15", "CPTI15_v2.0.xlsx"))
  text <- read_catalogue(shared_file("data", "cpti15", "CPTI15_v2.0.csv"))
  expect_equal(as.data.frame(book)[1:6], as.data.frame(text)[1:6], tolerance = 1e-13)
  expect_identical(nrow(book), 4760L)
  expect_times(range(book$time), c("1005-01-01 00:00:00", "2017-12-03 23:34:11.2"))
  expect_equal(max(book$magnitude, na.rm = TRUE), 7.32)
  expect_identical(sum(is.na(book$magnitude)), 157L)
  expect_identical(c(sum(book$time_precision < "month"), sum(book$time_precision < "day")),
                   c(58L, 122L))
  expect_identical(unname(about(book)$columns[catalogue_columns[-1]]),
                   c("MwDef", "LatDef", "LonDef", "DepDef"))
})

test_that("a random catalogue in a random delimited form reads back the same", {
  withr::local_seed(1)
  withr::local_locale(c(LC_TIME = "C"))
  for (case in 1:100) {
    withr::local_timezone(pick("UTC", "Europe/Rome", "Pacific/Auckland"))
    events <- random_events(pick(1, 2, 7, 150))
    places <- sample(c("Forl\u00ec", "L'Aquila", "a, b; c", "the \"Geysers\"", "{x}"),
                     nrow(events), replace = TRUE)
    path <- catalogue_file(encode_lines(spell_table(events, places)))
    quakes <- as.data.frame(suppressMessages(read_catalogue(path)))
    expect_equal(quakes[1:5], events, tolerance = 1e-13, info = case)
    expect_identical(quakes[[7]], places, info = case)
  }
})

test_that("a random catalogue reads back the same from ZMAP, QuakeML and a workbook", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  withr::local_seed(2)
  withr::local_locale(c(LC_TIME = "C"))
  for (case in 1:12) {
    events <- random_events(pick(1, 5, 40))
    at <- as.POSIXlt(events$time)
    year <- at$year + 1900 + pick(0, round((at$yday + 0.5) / 366, 2))
    zmap <- paste(events$longitude, events$latitude, year, at$mon + 1, at$mday, events$magnitude,
                  events$depth, at$hour, at$min, at$sec, sep = pick("\t", "   ", ","))
    quakeml <- quakeml_lines(paste0(
      quakeml_origin("o", format(events$time, "%Y-%m-%dT%H:%M:%SZ"), events$latitude,
                     events$longitude, 1000 * events$depth),
      quakeml_magnitude("m", events$magnitude)
    ))
    book <- tempfile(fileext = ".xlsx")
    openxlsx::write.xlsx(data.frame(spell_times(events$time), events[-1]), book,
                         startRow = pick(1, 4), startCol = pick(1, 3))
    for (bytes in list(encode_lines(zmap), encode_lines(quakeml), file_bytes(book))) {
      expect_equal(as.data.frame(read_catalogue(catalogue_file(bytes)))[1:5], events,
                   tolerance = 1e-13, info = case)
    }
  }
})

test_that("a data frame keeps its other columns, and a saved catalogue reads back", {
  events <- data.frame(Date = as.Date(c("2002-01-01", "2001-01-01")), Mw = factor(c("5.5", "4.5")),
                       note = c("007", "8"))
  quakes <- read_catalogue(events)
  expect_identical(quakes$magnitude, c(4.5, 5.5))
  expect_identical(quakes$note, c("8", "007"))
  expect_identical(as.data.frame(read_catalogue(quakes)), as.data.frame(quakes))

  historical <- read_catalogue(fixture_catalogue("historical"))
  path <- withr::local_tempfile()
  write.csv(historical, path)
  expect_identical(as.data.frame(read_catalogue(path))[1:6], as.data.frame(historical))
})

test_that("an event with no time comes last, with a warning", {
  expect_warning(quakes <- read_lines_as_catalogue(c("time,mag", "2002-01-01,4", ",5", "2001,6")),
                 "row 2")
  expect_identical(quakes$magnitude, c(6, 4, 5))
})

test_that("wrong arguments are named", {
  file <- fixture_catalogue("clean")
  wrong <- list(columns = "mag", columns = c(size = "mag"), columns = list(magnitude = 1:2),
                sheet = 1, date_order = "ymd", tz = "Rome", tz = NA, epoch = "gps",
                depth_unit = "ft", na = list(), encoding = "runes", max_bytes = NA)
  for (position in seq_along(wrong)) {
    expect_error(do.call(read_catalogue, c(file, wrong[position])),
                 paste0("`", names(wrong)[position], "` must be"))
  }
  for (file in list(tempdir(), "no {such} file", NULL, 3, "echo time,mag")) {
    expect_error(read_catalogue(file), "`file` must be")
  }
})

test_that("a file's own column is kept even if its name is taken", {
  quakes <- read_lines_as_catalogue(c("time,mag,time_precision", "2001-03-04,4,0.5"))
  expect_identical(quakes$time_precision.1, 0.5)
})
