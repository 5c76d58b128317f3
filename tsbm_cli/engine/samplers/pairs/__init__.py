"""The sampler of the sought score in closed groups, with likeness and returned choices."""
