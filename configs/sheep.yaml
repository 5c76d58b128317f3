# Dominance among 28 bighorn sheep (Hass 1991, through KONECT).
data:
  dataset: sheep
