"""Matplotlib figures. Each function takes computed numbers and returns a Figure."""
