"""What a finished run says: its answer, comparisons of its models, and predictions."""
