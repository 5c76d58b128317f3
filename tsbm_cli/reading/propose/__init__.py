"""The only guessing: from a table and a config to the settings that may read it."""
