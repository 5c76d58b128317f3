# A simulated network, not real data: 24 nodes in 4 tiers, made by configs/demo_simulation.yaml.
# The true tiers are in data/demo_truth.csv.
name: demo
data:
  path: ../data/demo.csv
