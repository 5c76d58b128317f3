"""Priors on who wins between blocks: one a file, joined up in ``registry``."""
