# Writes inst/extdata/simulated_catalogue.csv: simulated main shocks along a made-up belt, with
# aftershocks, a few quarry blasts, and small events missing before 1900.

set.seed(1301)
days_per_year <- 365.25

count <- 420
along <- runif(count)
mains <- data.frame(
  day = runif(count, -120, 50) * days_per_year,
  latitude = 45 - 4 * along + rnorm(count, sd = 0.3),
  longitude = 10 + 4.5 * along + rnorm(count, sd = 0.4),
  mag = 4.3 + pmin(rexp(count, log(10)), 2.6),
  type = "earthquake"
)

after <- mains[rep(seq_len(count), rpois(count, 0.15 * 10^(0.8 * (mains$mag - 4.3)))), ]
after$day <- after$day + rexp(nrow(after), 1 / 8)
after$latitude <- after$latitude + rnorm(nrow(after), sd = 0.05)
after$longitude <- after$longitude + rnorm(nrow(after), sd = 0.05)
after$mag <- 4.3 + (after$mag - 4.3) * rbeta(nrow(after), 1, 3)

blasts <- data.frame(day = runif(3, 0, 50) * days_per_year, latitude = 44.1, longitude = 10.2,
                     mag = 4.5, type = "quarry blast")

events <- rbind(mains, after, blasts)
unnoticed <- events$day < -70 * days_per_year & events$mag < 4.85 & runif(nrow(events)) < 0.75
events <- events[!unnoticed, ]
events <- events[order(events$day, decreasing = TRUE), ]

write.csv(data.frame(
  time = format(.POSIXct(round(events$day * 86400), tz = "UTC"), "%Y-%m-%dT%H:%M:%SZ"),
  latitude = round(events$latitude, 2),
  longitude = round(events$longitude, 2),
  depth = ifelse(events$type == "earthquake", round(rgamma(nrow(events), 4, 0.35)), 0),
  mag = round(events$mag, 1),
  type = events$type
), "inst/extdata/simulated_catalogue.csv", row.names = FALSE, quote = FALSE)
