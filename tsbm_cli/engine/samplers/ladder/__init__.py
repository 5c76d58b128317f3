"""The ladder's sampler: one move a file, and the sweep that mixes them."""
