agency_file <- function(name) {
  shared_file("inputs", "agencies", name) # nolint: object_usage.
}

read_agency <- function(file, ...) {
  read_catalogue(agency_file(file), ...)
}

# The years of the events that are selected.
selected_years <- function(catalogue, ...) {
  data <- mr_quakes(catalogue, 4, ...)
  as.integer(format(.POSIXct(c(data$stays$start, data$sequences$end), "UTC"), "%Y"))
}

test_that("polygons in one table are never joined", {
  zones <- utils::read.csv(agency_file("three_zones.csv"))
  events <- read_agency("three_zones_events.csv")
  open <- data.frame(zones[1:2], source = zones$L2)[-c(5, 10, 15), ]
  for (region in list(zones, as.matrix(zones), zones[1:2], open)) {
    expect_equal(suppressMessages(selected_years(events, region = region)), 2001:2003)
  }
})

test_that("withdrawn events and duplicates are left out, and remove nothing", {
  expect_message(years <- selected_years(read_agency("deleted_status.csv")),
                 "withdrawn: 1 \\(row 2")
  expect_equal(years, c(2001, 2003))
  expect_warning(rejected <- read_agency("rejected_origin.xml"), "first magnitude")
  expect_equal(rejected$status, c(NA, NA, NA, "rejected"))
  expect_equal(quietly(selected_years(rejected)), 2001)
  geonet <- read_agency("duplicate_type.csv")
  expect_equal(geonet$publicid[!is_other_event(geonet)], c("a1", "a4", "a6", "a7"))
  expect_equal(decluster(geonet)$cluster_size[1:3], c(1, NA, NA))
})

test_that("what may mislead gets a warning with its remedy", {
  expect_warning(mr_quakes(read_agency("near_duplicates.csv"), 4), "duplicates: rows 2 and 3")
  expect_warning(read_agency("magnitude_sentinel.csv"), "row 3.*na = list\\(magnitude = 9.9\\)")
  coded <- expect_silent(read_agency("magnitude_sentinel.csv", na = list(magnitude = 9.9)))
  expect_equal(coded$magnitude, c(4.5, 5.3, NA, 4.7))
  expect_equal(read_column("depth", 9.9, na = list(magnitude = 9.9))$depth, 9.9)
  events <- read_agency("event_on_end_day.csv")
  expect_warning(suppressMessages(mr_quakes(events, 4, end = "2004-12-31")),
                 "row 4.*end = \"2005-01-01\"")
  expect_warning(suppressMessages(mr_events(events$time, end = "2004-12-31")), "2005-01-01")
  expect_equal(nrow(expect_silent(mr_quakes(events, 4, end = "2005-01-01"))), 4)
  expect_error(read_agency("future_epoch.csv"), "1900-01-01")
  expect_warning(read_agency("future_epoch.csv", epoch = "unix"), "future, up to 2082")
  expect_equal(selected_years(read_agency("future_epoch.csv", epoch = "1900-01-01")), c(1968, 2012))
  expect_warning(read_lines_as_catalogue(c("time,mag,lat", "2001-01-01,5,44")), "the longitude")
})

test_that("the SCEDC's and the ISC's downloads are read as they come", {
  for (name in c("scedc_fdsn.txt", "scedc_as_downloaded.txt")) {
    events <- expect_silent(read_agency(name))
    expect_equal(events$longitude, c(-117.2, -117.3, -116.5))
    expect_times(events$time[1], "2001-03-04 05:06:07")
    expect_equal(suppressMessages(selected_years(events)), c(2001, 2003))
  }
  expect_message(events <- read_agency("isc_many_magnitudes.csv"), "first magnitude.*2 rows")
  expect_equal(events$magnitude, c(4.5, 5.3, 4.7))
  expect_equal(suppressMessages(selected_years(events)), c(2001, 2001))
})

test_that("odd spellings give the right values", {
  expect_message(events <- read_agency("negative_depths.csv"), "sign is changed")
  expect_equal(events$depth, c(24, 80))
  expect_error(read_column("depth", c(-999, -999, 5)), "missing value")
  expect_times(read_agency("space_padded_clock.csv")$time,
               c("2019-01-15 01:25:05", "2019-02-15 03:05:10"))
  expect_equal(unlist(read_agency("degrees_minutes.csv")[1, 3:5], use.names = FALSE),
               c(31 + 5.2 / 60, 131 + 29.4 / 60, 30))
  expect_equal(read_column("lat;lon", "31\u00b005'12''S;-0 30")[3:4],
               data.frame(latitude = -31 - 5.2 / 60, longitude = -0.5))
  events <- read_agency("cpti04_style.csv")
  expect_times(events$time[1], "1801-10-08 07:52:00")
  expect_equal(events$magnitude, c(4.8, 5.6))
  events <- read_agency("usgs.geojson")
  expect_times(events$time, "2001-03-04 05:06:07")
  expect_equal(unlist(events[2:5], use.names = FALSE), c(4.5, 44.1, 11.2, 10))
})

test_that("ancient years are read, and those that could be 19xx are not", {
  events <- read_agency("ancient_years.csv")
  expect_equal(as.POSIXlt(events$time)$year + 1900, c(-463, 62, 365, 1908))
  expect_equal(as.POSIXlt(events$time)$mday, c(1, 5, 21, 28))
  for (years in list(c(62, 1908), c(365, 1908, 98), c(98, 99, 101), c(-999, 1908))) {
    expect_error(read_catalogue(data.frame(year = years, mag = 5)), "written in full")
  }
})

test_that("a workbook's dates may count from 1904, and a stray cell is named", {
  skip_if_not_installed("readxl")
  expect_times(read_agency("date1904_true.xlsx")$time, c("2001-01-01 12:00", "2001-01-02 06:00"))
  expect_error(read_agency("stray_cell.xlsx"), "Cell Z1048576")
})

test_that("bad rows can be skipped, and are then listed", {
  expect_error(read_agency("minute_67.csv"), "bad_rows = \"skip\"")
  expect_warning(events <- read_agency("minute_67.csv", bad_rows = "skip"), "Row 2")
  expect_equal(events$magnitude, 4.5)
  rows <- paste0(2001:2008, "-01-01,", 1:8)
  rows[c(2, 4, 7)] <- c("2002-01-01,2,extra", "2004-02-30,4", "2007-01-01,big")
  expect_warning(events <- read_lines_as_catalogue(c("time,mag", rows), bad_rows = "skip"),
                 "3 rows")
  expect_equal(events$magnitude, c(1, 3, 5, 6, 8))
  expect_setequal(attr(events, "skipped")$row, c(2, 4, 7))
  expect_error(read_as_times(c("x", "y", "2001-01-01"), bad_rows = "skip"), "must hold dates")
})

test_that("depth counts in declustering only if asked", {
  expect_equal(nrow(decluster(read_agency("deep_pair.csv"))), 1)
  expect_equal(nrow(decluster(read_agency("deep_pair.csv"), hypocentral = TRUE)), 2)
})

test_that("bulletins and QuakeML-RT are refused by name", {
  nordic <- paste0(formatC(" 2001  3 4 0506  7.0 L  44.100  11.200 10.0  TES", width = -79), "1")
  bulletins <- list(
    NDK = c("PDE  2001/03/04 05:06:07.0  44.10  11.20  10.0 5.0 0.0 SOMEWHERE",
            "C200103040506A   B:  4    4  40 S: 27   33  50 M:  0    0   0 CMT: 1 TRIHD:  0.6",
            "CENTROID:     -0.3 0.9  44.10 0.06   11.20 0.09  12.0 12.5 FREE S-20010322125201"),
    ISF = c("DATA_TYPE BULLETIN IMS1.0:short", "Event 1 Somewhere"), Nordic = nordic
  )
  for (format in names(bulletins)) {
    expect_error(read_lines_as_catalogue(bulletins[[format]]), paste0(format, ".*QuakeML"))
  }
  origin <- quakeml_origin("o", "2001-03-04T05:06:07Z")
  lines <- quakeml_lines("<originReference>o</originReference>")
  expect_error(read_lines_as_catalogue(append(lines, origin, 3)), "QuakeML-RT")
  page <- "<!DOCTYPE html><html lang='en'>"
  notes <- sprintf("<!-- %s --><comment><text><![CDATA[%s]]></text></comment>", page, page)
  events <- read_lines_as_catalogue(quakeml_lines(paste0(notes, origin, quakeml_magnitude("m", 5))))
  expect_equal(events$magnitude, 5)
})

test_that("several files make one catalogue, which tells of mixed magnitudes", {
  files <- c(catalogue_file(c("time,mag,magType,id", "2003-01-01,5,mww,7", "2004-01-01,6,Mw,8")),
             catalogue_file(c("date;M;magType;id;note", "2001-01-01;4;mb;a;felt")))
  events <- read_catalogue(files)
  expect_equal(events$id, c("a", "7", "8"))
  expect_equal(events$note, c("felt", NA, NA))
  expect_output(print(events), "types are mixed: mw 2 and mb 1")
  parts <- lapply(files, read_catalogue)
  expect_false(any(grepl("mixed", utils::capture.output(print(parts[[1]])))))
  expect_s3_class(rbind(parts[[1]], parts[[2]]), "mr_catalogue")
  expect_equal(rbind(parts[[1]], parts[[2]])$magnitude, c(5, 6, 4))
  expect_message(rbind(events, parts[[1]]), "2 events that an earlier")
  broken <- catalogue_file(c("time,mag", "soon,5"))
  expect_error(read_catalogue(c(files, broken)), basename(broken))
})

test_that("a gzip file is refused wherever it is cut, and sizes beyond R's limit are named", {
  withr::local_seed(1)
  packed <- gzip_bytes(charToRaw(paste0(c("time,mag", paste0("2001-01-01,", runif(300))), "\n",
                                        collapse = "")))
  # Four zeros at the end claim a length that any part would reach.
  for (size in c(sample(20:(length(packed) - 9), 30), length(packed) - 1)) {
    cut <- packed[seq_len(size)]
    expect_error(read_catalogue(catalogue_file(replace(cut, size - 0:3, as.raw(0)))), "cut short")
  }
  expect_equal(nrow(read_catalogue(catalogue_file(c(packed, packed, raw(9))), max_bytes = 1e12)),
               600)
  expect_error(check_file_size(3e9, 1e10, "It takes", NULL), "no text over 2.1 GB")
})
