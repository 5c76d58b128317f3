"""From a config and data to a Plan: the only place that decides what is left to ``auto``."""
