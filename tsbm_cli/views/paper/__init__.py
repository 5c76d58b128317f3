"""The paper's tables and figures, and the targets that build them."""
