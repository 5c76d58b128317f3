"""What the draws say: tiers, order diagnostics and convergence."""
