"""What runs say: comparison, verdicts, predictions, findings and the answer of ``rank``."""
