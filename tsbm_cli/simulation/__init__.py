"""Simulated networks, and studies that fit many of them."""
