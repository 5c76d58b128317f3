"""From bytes to a grid of text, or to a matrix of counts."""
