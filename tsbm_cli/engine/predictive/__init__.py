"""Prediction from the draws, and the comparison of models."""
