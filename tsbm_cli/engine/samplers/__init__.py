"""Markov chains on the posterior, and the driver that runs them."""
