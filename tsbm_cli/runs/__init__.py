"""Running a fit, and the folder that stores it."""
