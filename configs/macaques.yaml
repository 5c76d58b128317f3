# Dominance among 62 Japanese macaques (Fedigan 1991; Kutsukake 2000).
data:
  dataset: macaques
