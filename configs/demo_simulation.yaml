# Makes the demo network: data/demo.csv and data/demo_truth.csv are its network.csv and truth.csv.
#   tsbm simulate configs/demo_simulation.yaml
grid:
  generators: [sst]
  n_nodes: 24
  n_blocks: [4]
  kappa: [10]
  kappa_cv: 0 # all tiers meet equally often, and differ only in who wins
  psi: [4.5]
