# Dominance among 45 mountain goats (Côté 2000).
data:
  dataset: goats
