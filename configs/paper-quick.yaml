# A small version of paper.yaml, to see that everything runs: make paper QUICK=1.
# Its networks are small and its chains short, so its numbers say nothing about the paper's.
name: quick
datasets: [sheep, hyenas, goats, journals, macaques, high_school]

sampler: {chains: 2, iterations: 100}
paper_sampler: {method: paper, chains: 2, iterations: 100}

grid:
  generators: [wst, sst]
  n_nodes: 24
  n_blocks: [3, 8]
  kappa: [0.75, 6.0]
  psi: [0.2, 1.3]
  replicates: 2

sanity: {generators: dcsbm, n_nodes: 24, n_blocks: 3, replicates: 2}
misspecified: {generators: cyclic, n_nodes: 25, n_blocks: 5, kappa: 3.0, psi: 1.3, replicates: 1}
sensitivity: {generators: sst, n_nodes: 25, n_blocks: 5, kappa: 1.5, psi: 1.3}
prior_draws: 500
