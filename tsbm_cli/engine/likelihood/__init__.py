"""How scores become results. Samplers go through ``interface`` and ``chain_part``."""
