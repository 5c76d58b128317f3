"""The sampler of the sought score, which sees whom each node chose."""
