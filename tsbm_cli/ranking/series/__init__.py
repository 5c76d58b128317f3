"""Ranks by group and period: the parts of one file, each a run of its own."""
