"""Contests in time: its steps, who was present, whether anything changed, and scores' paths."""
