# Dominance among 45 mountain goats (Côté 2000).
data:
  dataset: goats

# The paper's three models, with its hyperparameters. Leave out repeats and tau0, and tsbm fit
# learns them from the data, which suits most real networks better. tsbm rank learns them anyway.
models: [sst, wst, dcsbm]
repeats: 0            # every interaction is fresh evidence
prior:
  concentration: 0.5  # of the partition: larger allows more blocks
  mu0: 0              # the location of WST's log-odds between blocks
  sigma0: 2.5         # their scale
  tau0: 0.5           # the scale of SST's step from one distance to the next
  a_eta: 1            # the gamma prior of each node's activity: shape and rate
  b_eta: 1
  a_rate: 1           # the gamma prior of the rates between blocks: shape and rate
  b_rate: 1
