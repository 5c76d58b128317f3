"""The lines of an answer, one topic a file. The screen, the report and notebooks all show them."""
