"""The collapsed sampler: one move a file, and the sweep that mixes them."""
