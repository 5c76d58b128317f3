# Citations among 47 statistics journals (Varin et al. 2016). Self-citations are dropped.
data:
  dataset: journals
