# The main shocks of CPTI15 from 1838 to 2017, as a data set for each ZS9 zone with enough stays.
italian_zones <- function(folder, least) {
  quakes <- decluster(read_catalogue(file.path(folder, "CPTI15_v2.0.csv")))
  vertices <- utils::read.csv(file.path(folder, "zs9_vertices.csv"))
  zones <- lapply(split(vertices[c("lon", "lat")], vertices$zone), function(region) {
    mr_quakes(quakes, c(4.5, 4.9, 5.3), "1838-01-01", "2018-01-01", region)
  })
  Filter(function(zone) nrow(as.data.frame(zone)) >= least, zones)
}

geyser_eruptions <- function() {
  mr_events(cumsum(MASS::geyser$waiting), ifelse(MASS::geyser$duration < 3, "short", "long"),
            unit = "minutes")
}
