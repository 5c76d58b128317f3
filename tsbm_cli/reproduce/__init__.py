"""The numbers behind the paper's tables and figures, ours and the published ones."""
