"""``tsbm rank``: ask, fit, answer."""
