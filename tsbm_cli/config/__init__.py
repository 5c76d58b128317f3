"""YAML experiment files and their validation."""
