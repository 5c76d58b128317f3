"""Terminal text, figures, HTML and LaTeX, from numbers that are already computed."""
