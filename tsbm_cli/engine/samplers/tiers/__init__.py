"""The sampler of free tiers: one move a file, and the sweep that mixes them."""
