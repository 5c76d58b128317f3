"""Priors, likelihood and generators."""
