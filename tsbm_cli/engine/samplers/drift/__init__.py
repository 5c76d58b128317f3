"""The sampler of the ladder with drift, which moves whole paths: one move a file."""
