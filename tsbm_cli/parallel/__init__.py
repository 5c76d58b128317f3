"""Cores, worker processes and Dask. Nothing here knows what the work is."""
