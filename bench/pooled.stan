// The pooled posterior for Weibull times and the full model, with every transition allowed. Effects
// are non-centred, next states are summed out, and the likelihood is vectorised over all groups.
data {
  int<lower=2> states;
  int<lower=1> groups;
  int<lower=0> observed;
  int<lower=0> censored;
  vector[observed] log_x;
  int cell[observed];
  vector[groups * states * states] events;
  vector[censored] log_u;
  int exit_cell[states, censored];
  real centre;
}
transformed data {
  int laws = states * states;
  int cells = groups * laws;
  int grouped = groups > 1;
  int law_of[cells];
  int group_of[cells];
  int to_of[cells];
  int group_to_of[cells];
  int row_of[cells];
  vector[cells] log_sum = rep_vector(0, cells);
  for (c in 1:cells) {
    law_of[c] = (c - 1) % laws + 1;
    group_of[c] = (c - 1) / laws + 1;
    to_of[c] = (c - 1) % states + 1;
    group_to_of[c] = (group_of[c] - 1) * states + to_of[c];
    row_of[c] = (c - 1) / states + 1;
  }
  for (i in 1:observed) log_sum[cell[i]] += log_x[i];
}
parameters {
  real mu;
  real a;
  vector[states] eta;
  vector<lower=0>[3] s_transition;
  vector<lower=0>[3 * grouped] s_group;
  vector<lower=0>[3 * grouped] s_both;
  vector[laws] z[3];
  vector[groups * grouped] u[2];
  vector[groups * states * grouped] u_odds;
  vector[cells * grouped] v[3];
}
transformed parameters {
  vector[cells] alpha;
  vector[cells] log_theta;
  vector[cells] log_p;
  {
    vector[laws] own_time = mu + s_transition[1] * z[1];
    vector[laws] own_spread = a + s_transition[2] * z[2];
    vector[laws] own_odds = eta[to_of[1:laws]] + s_transition[3] * z[3];
    vector[cells] time = own_time[law_of];
    vector[cells] spread = own_spread[law_of];
    vector[cells] odds = own_odds[law_of];
    if (grouped) {
      time += (s_group[1] * u[1])[group_of] + s_both[1] * v[1];
      spread += (s_group[2] * u[2])[group_of] + s_both[2] * v[2];
      odds += (s_group[3] * u_odds)[group_to_of] + s_both[3] * v[3];
    }
    alpha = exp(-spread);
    log_theta = time - log(log(2)) ./ alpha;
    log_p = odds - log(rep_row_vector(1, states) * to_matrix(exp(odds), states, groups * states))'[row_of];
  }
}
model {
  vector[censored] survival = rep_vector(0, censored);
  mu ~ normal(centre, 2);
  a ~ normal(0, 0.75);
  eta ~ normal(0, 1.5);
  s_transition ~ student_t([2, 8, 4]', 0, 0.25);
  for (k in 1:3) z[k] ~ std_normal();
  if (grouped) {
    s_group ~ student_t([2, 8, 4]', 0, [1, 0.25, 0.25]');
    s_both ~ student_t([2, 8, 4]', 0, 0.25);
    for (k in 1:2) u[k] ~ std_normal();
    u_odds ~ std_normal();
    for (k in 1:3) v[k] ~ std_normal();
  }
  target += dot_product(events, log_p + log(alpha) - alpha .* log_theta) + dot_product(log_sum, alpha);
  target += -sum(exp(alpha[cell] .* (log_x - log_theta[cell])));
  for (j in 1:states) {
    survival += exp(log_p[exit_cell[j]] - exp(alpha[exit_cell[j]] .* (log_u - log_theta[exit_cell[j]])));
  }
  target += sum(log(survival));
}
