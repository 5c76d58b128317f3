# Dominance among 35 spotted hyenas (Strauss et al. 2022, DomArchive).
data:
  dataset: hyenas
