"""The sampler of communities, which sees only how often each pair met."""
