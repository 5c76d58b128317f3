# The paper's studies at full size: tsbm paper TARGET configs/paper.yaml, or make paper.
name: full                 # the folder under results/
datasets: [sheep, hyenas, goats, journals, macaques, high_school]

sampler:
  chains: 4
  iterations: auto
paper_sampler:             # with --method paper: the paper's length, and a second chain for R-hat
  method: paper
  chains: 2
  iterations: 10000
  burn_in: 2000

grid:                      # the main study
  generators: [wst, sst]
  n_nodes: 60
  n_blocks: [3, 5, 8]
  kappa: [0.75, 1.5, 3.0, 6.0]
  psi: [0.2, 0.7, 1.3]
  replicates: 5
grid_iterations: auto      # sweeps a chain in the main study, where the sampler says auto

# The appendix's checks.
sanity: {generators: dcsbm, n_nodes: 60, n_blocks: [3, 5, 7], replicates: 5}
misspecified: {generators: cyclic, n_nodes: 60, n_blocks: 5, kappa: 3.0, psi: 1.3, replicates: 3}
# One network. The paper says "moderate density and strong hierarchy".
sensitivity: {generators: sst, n_nodes: 60, n_blocks: 5, kappa: 1.5, psi: 1.3}
check_iterations: 2500     # sweeps a chain in those checks, where the sampler says auto
sensitivity_doublings: 6   # the most times that a run of sensitivity is doubled, until it converges
prior_draws: 20000         # of the partition prior, at each concentration
