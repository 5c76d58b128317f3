"""Simulation grids, their executors and the paper's tables."""
