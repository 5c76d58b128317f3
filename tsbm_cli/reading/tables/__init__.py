"""Finding the table in a grid, and reading its numbers, dates and labels."""
