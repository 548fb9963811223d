// The posterior that mr_fit() samples, for a model in which every state has the same number of
// exits. Next states are summed out, likelihoods are vectorised, and times are logs centred by
// transition, so the parameters are of order 1 and nearly uncorrelated.
data {
  int<lower=1> states;
  int<lower=2> exits;
  int<lower=0> observed;
  int<lower=0> censored;
  int<lower=0> n[states * exits];
  int<lower=0> n_censored[states];
  vector[observed] y;
  vector[censored] log_u;
  vector[states * exits] centre;
  vector[exits] concentration[states];

  // Either every transition has learning times, or none has.
  int<lower=0, upper=1> vague;
  vector[states * exits] m;
  vector[states * exits] q;
  vector[states * exits] d;
  vector[states * exits] alpha0;
  vector[states * exits] log_t_q;
  real alpha1;
  vector[2] log_t_range;
}
transformed data {
  int laws = states * exits;
  vector[laws] events = to_vector(n);
  vector[laws] log_k = log(expm1(-log1m(q) ./ m));
}
parameters {
  simplex[exits] p[states];
  vector<lower=0, upper=(vague ? 1 : positive_infinity())>[laws] excess;
  vector[laws] eta;
}
transformed parameters {
  vector[laws] alpha = alpha0 + (vague ? excess .* (alpha1 - alpha0) : excess);
}
model {
  int at = 1;
  if (vague) {
    target += sum(log1m(alpha0 ./ alpha) + eta + lgamma(1 + inv(alpha)));
    for (k in 1:laws) {
      // The uniform t_q is integrated out.
      vector[2] w = exp(alpha[k] * (log_t_range - centre[k] - eta[k]));
      real a = 1 + inv(alpha[k]);
      target += log((w[2] > 60 ? 1 : gamma_p(a, w[2])) - gamma_p(a, w[1]));
    }
  } else {
    vector[laws] log_b = alpha .* (log_t_q - centre - eta) - log_k;
    excess ~ gamma(m, m .* d);
    target += sum(log(alpha) + m .* log_b - exp(log_b));
  }
  target += dot_product(events, log(alpha) - alpha .* eta);
  for (k in 1:laws) {
    target += -exp(-alpha[k] * eta[k]) * sum(exp(alpha[k] * segment(y, at, n[k])));
    at += n[k];
  }
  at = 1;
  for (i in 1:states) {
    p[i] ~ dirichlet(concentration[i]);
    if (n_censored[i] > 0) {
      matrix[n_censored[i], exits] hazard;
      for (j in 1:exits) {
        int k = (i - 1) * exits + j;
        hazard[, j] = exp(alpha[k] * (segment(log_u, at, n_censored[i]) - (centre[k] + eta[k])));
      }
      target += sum(log(exp(-hazard) * p[i]));
      at += n_censored[i];
    }
  }
}
generated quantities {
  vector[laws] theta = exp(centre + eta);
}
