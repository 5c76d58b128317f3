"""Arrays in, arrays out: no files, terminal, YAML or Pydantic."""
