"""An answer in words and tables, for the screen, the report and notebooks alike."""
