// The pooled posterior of an illness-death model with log-normal times: state 1 leads to 2 or 3, and
// 2 to 3. Covariates are orthogonal, act on the scales and the destination, and are multiplied out
// once for each distinct row. The laws are centred, which suits data this plentiful.
data {
  int width;
  int profiles;
  matrix[profiles, width] x;
  int n[5]; // Ends by 1 -> 2, 1 -> 3 and 2 -> 3; censored in 1, and in 2.
  vector[sum(n)] log_time;
  int profile[sum(n)];
  vector[profiles] to_second;
  vector[profiles] to_third;
  real centre;
  real sd_per_spread;
}
transformed data {
  int first[5];
  first[1] = 1;
  for (k in 2:5) first[k] = first[k - 1] + n[k - 1];
}
parameters {
  real mu;
  real a;
  vector<lower=0>[2] s;
  vector[3] time;
  vector[3] spread;
  real odds;
  matrix[width, 3] on_scale;
  vector[width] on_odds;
}
model {
  matrix[profiles, 3] means = rep_matrix(time', profiles) + x * on_scale;
  vector[3] sds = sd_per_spread * exp(spread);
  vector[profiles] third = inv_logit(odds + x * on_odds);
  int own[n[4]] = segment(profile, first[4], n[4]);
  vector[n[4]] open = segment(log_time, first[4], n[4]);
  mu ~ normal(centre, 2);
  a ~ normal(0, 0.75);
  s ~ student_t([2, 8]', 0, 0.25);
  time ~ normal(mu, s[1]);
  spread ~ normal(a, s[2]);
  odds ~ normal(0, 1.5 * sqrt(2));
  to_vector(on_scale) ~ std_normal();
  on_odds ~ normal(0, 1.5 * sqrt(2));
  target += dot_product(to_second, log1m(third)) + dot_product(to_third, log(third));
  for (k in 1:3) {
    segment(log_time, first[k], n[k]) ~ normal(means[segment(profile, first[k], n[k]), k], sds[k]);
  }
  target += sum(log((1 - third[own]) .* Phi((means[own, 1] - open) / sds[1])
                    + third[own] .* Phi((means[own, 2] - open) / sds[2])));
  target += normal_lccdf(segment(log_time, first[5], n[5]) | means[segment(profile, first[5], n[5]), 3], sds[3]);
}
