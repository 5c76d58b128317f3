# Values printed in Santi, Friel and De Blasi, "Ordering Stochastic Block Models via prior
# transitivity" (CC BY). They are shown beside ours, and never enter a fit.
#
# The paper's captions call its K a posterior mean, but it counts the blocks of a point estimate,
# so it is filed as n_tiers. Only misspecified and partition_prior print a mean.

table1:
  columns: [scenario, generator, model, n_tiers, n_tiers_lower, n_tiers_upper, vi]
  rows:
    - ["sparse, weak", sst, wst, 5.75, 2.30, 7.92, 1.57]
    - ["sparse, weak", sst, sst, 5.25, 1.30, 7.92, 1.61]
    - ["sparse, weak", sst, dcsbm, 3.50, 1.15, 6.70, 2.15]
    - ["sparse, weak", wst, wst, 5.50, 4.08, 6.92, 1.70]
    - ["sparse, weak", wst, sst, 5.50, 3.22, 6.92, 1.64]
    - ["sparse, weak", wst, dcsbm, 3.50, 2.00, 5.85, 2.25]
    - ["dense, strong", sst, wst, 8.00, 8.00, 8.00, 0.00]
    - ["dense, strong", sst, sst, 8.00, 8.00, 8.00, 0.00]
    - ["dense, strong", sst, dcsbm, 7.50, 7.00, 8.00, 0.12]
    - ["dense, strong", wst, wst, 8.00, 8.00, 8.00, 0.00]
    - ["dense, strong", wst, sst, 8.00, 8.00, 8.00, 0.00]
    - ["dense, strong", wst, dcsbm, 7.75, 7.08, 8.00, 0.06]

table2:
  columns: [scenario, generator, model, looic, looic_diff, looic_diff_se]
  rows:
    - ["sparse, weak", sst, wst, 5431, 5.8, 4.0]
    - ["sparse, weak", sst, sst, 5425, 0.0, 0.0]
    - ["sparse, weak", sst, dcsbm, 5515, 90.1, 54.1]
    - ["sparse, weak", wst, wst, 5348, 0.0, 0.0]
    - ["sparse, weak", wst, sst, 5349, 0.6, 5.5]
    - ["sparse, weak", wst, dcsbm, 5403, 55.2, 28.8]
    - ["dense, strong", sst, wst, 13101, 18.2, 10.2]
    - ["dense, strong", sst, sst, 13083, 0.0, 0.0]
    - ["dense, strong", sst, dcsbm, 13263, 180.0, 88.8]
    - ["dense, strong", wst, wst, 12103, 0.0, 0.0]
    - ["dense, strong", wst, sst, 12224, 122.0, 34.6]
    - ["dense, strong", wst, dcsbm, 12154, 51.6, 63.7]

table3:
  columns: [dataset, published_n_nodes, meaning, reference]
  rows:
    - [sheep, 28, i beat j, Hass 1991]
    - [hyenas, 35, i beat j, Strauss et al. 2022]
    - [goats, 45, i dominated j, Côté 2000]
    - [journals, 47, i was cited by j, Varin et al. 2016]
    - [macaques, 62, i displayed dominance to j, Fedigan 1991; Kutsukake 2000]
    - [high_school, 70, i named j as a friend, Coleman 1964]

table4:
  columns: [dataset, model, n_tiers, n_blocks_lower, n_blocks_upper, looic, elpd_diff,
            se_diff, violation_rate, backward, cross]
  rows:
    - [sheep, sst, 6, 4, 7, 1769.8, 0, null, 0.022, 9, 400]
    - [sheep, wst, 6, 4, 7, 1826.2, -28.2, 14.9, 0.048, 19, 393]
    - [sheep, dcsbm, 6, 5, 8, 1855.8, -43.0, 17.9, 0.075, 35, 466]
    - [hyenas, wst, 14, 13, 15, 3885.9, 0, null, 0.114, 194, 1703]
    - [hyenas, sst, 8, 7, 8, 4399.7, -256.9, 66.5, 0.114, 166, 1461]
    - [hyenas, dcsbm, 6, 6, 8, 4681.4, -397.8, 84.9, 0.104, 135, 1299]
    - [goats, sst, 8, 6, 8, 2515.2, 0, null, 0.003, 2, 597]
    - [goats, dcsbm, 4, 4, 6, 2590.8, -37.8, 8.3, 0.000, 0, 535]
    - [goats, wst, 4, 3, 6, 2699.0, -91.9, 11.2, 0.004, 2, 547]
    - [journals, dcsbm, 11, 11, 11, 12184.2, 0, null, 0.315, 3914, 12416]
    - [journals, wst, 14, 12, 14, 12496.3, -156.1, 106.2, 0.296, 3608, 12188]
    - [journals, sst, 5, 5, 5, 17460.5, -2638.2, 313.5, 0.342, 3062, 8954]
    - [macaques, dcsbm, 11, 11, 12, 6187.1, 0, null, 0.020, 41, 2026]
    - [macaques, sst, 10, 9, 11, 6354.1, -83.5, 48.1, 0.006, 11, 1942]
    - [macaques, wst, 10, 8, 11, 6672.5, -242.7, 17.2, 0.009, 17, 1930]
    - [high_school, sst, 11, 8, 12, 2439.4, 0, null, 0.188, 29, 154]
    - [high_school, wst, 9, 7, 11, 2456.5, -8.5, 8.7, 0.294, 40, 136]
    - [high_school, dcsbm, 8, 8, 10, 2740.3, -150.4, 29.3, 0.461, 59, 128]

sanity:
  columns: [true_n_blocks, ari, ari_sd, n_tiers, n_tiers_sd]
  rows:
    - [3, 1, 0, 3, 0]
    - [5, 1, 0, 5, 0]
    - [7, 1, 0, 7, 0]

convergence:
  columns: [network, setting, model, rhat_eta, rhat_volume, rhat_direction]
  rows:
    - [simulated, weak, ordered, 1.006, 1.021, 1.010]
    - [simulated, default, ordered, 1.011, 1.133, 1.022]
    - [simulated, strong, ordered, 1.028, 1.252, 1.037]
    - [sheep, weak, ordered, 1.020, 1.008, 1.011]
    - [sheep, default, ordered, 1.004, 1.105, 1.016]
    - [sheep, strong, ordered, 1.007, 1.050, 1.010]

sensitivity:
  columns: [network, setting, model, n_tiers, n_blocks_lower, n_blocks_upper, vi, looic,
            looic_diff, looic_diff_se]
  rows:
    - [simulated, weak, wst, 4, 3, 6, 0.380, 8623.4, 38.4, 5.8]
    - [simulated, weak, sst, 5, 4, 6, 0.380, 8585.0, 0.0, 0.0]
    - [simulated, weak, dcsbm, 3, 3, 4, 0.405, 8669.8, 84.8, 11.2]
    - [simulated, default, wst, 4, 3, 5, 0.425, 8658.3, 80.1, 11.9]
    - [simulated, default, sst, 4, 4, 5, 0.335, 8578.3, 0.0, 0.0]
    - [simulated, default, dcsbm, 3, 3, 4, 0.519, 8648.0, 69.8, 12.1]
    - [simulated, strong, wst, 3, 2, 3, 0.519, 8723.3, 75.1, 9.5]
    - [simulated, strong, sst, 3, 3, 4, 0.415, 8662.2, 14.0, 8.8]
    - [simulated, strong, dcsbm, 3, 3, 4, 0.519, 8648.2, 0.0, 0.0]

misspecified:
  columns: [model, n_tiers, n_blocks_mean, normalised_vi, looic, violation_rate]
  rows:
    - [wst, 2, 2.00, 0.33, 13058, 0.49]
    - [sst, 2, 2.00, 0.33, 13003, 0.49]
    - [dcsbm, 5, 5.00, 0.00, 11867, 0.49]

cycles:
  columns: [dataset, model, n_blocks, any_cycle, cyclic_triples, triples, share, tied_pairs]
  rows:
    - [sheep, agony, 13, false, 0, 286, 0.000, 15]
    - [sheep, wst, 4, false, 0, 4, 0.000, 0]
    - [sheep, sst, 5, false, 0, 10, 0.000, 2]
    - [sheep, dcsbm, 5, true, 1, 10, 0.100, 0]
    - [hyenas, agony, 7, false, 0, 35, 0.000, 0]
    - [hyenas, wst, 14, true, 2, 364, 0.005, 32]
    - [hyenas, sst, 7, false, 0, 35, 0.000, 7]
    - [hyenas, dcsbm, 6, true, 3, 20, 0.150, 0]
    - [goats, agony, 26, true, 1, 2600, 0.0004, 81]   # printed as "<0.1%"
    - [goats, wst, 4, false, 0, 4, 0.000, 0]
    - [goats, sst, 6, false, 0, 20, 0.000, 0]
    - [goats, dcsbm, 4, false, 0, 4, 0.000, 0]
    - [journals, agony, 4, false, 0, 4, 0.000, 0]
    - [journals, wst, 13, true, 16, 286, 0.056, 7]
    - [journals, sst, 5, false, 0, 10, 0.000, 0]
    - [journals, dcsbm, 11, true, 5, 165, 0.030, 2]
    - [macaques, agony, 33, false, 0, 5456, 0.000, 65]
    - [macaques, wst, 9, false, 0, 84, 0.000, 0]
    - [macaques, sst, 10, false, 0, 120, 0.000, 0]
    - [macaques, dcsbm, 11, false, 0, 165, 0.000, 0]
    - [high_school, agony, 8, true, 4, 56, 0.071, 3]
    - [high_school, wst, 9, true, 4, 84, 0.048, 15]
    - [high_school, sst, 12, true, 2, 220, 0.009, 37]
    - [high_school, dcsbm, 8, true, 3, 56, 0.054, 10]

partition_prior:
  columns: [concentration, n_blocks_mean, top_size, bottom_size]
  rows:
    - [0.5, 3.3, 17, 67]

geometry:   # with B = 1: printed as B^3, B^3 / 3, B^2 / sqrt(2) and sqrt(3) B^2 / 2
  columns: [support, size]
  rows:
    - [WST, 1]
    - [Full SST, 0.33333]
    - [Toeplitz SST, 0.70711]
    - [LST, 0.86603]
