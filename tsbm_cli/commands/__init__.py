"""The command line: one file a subcommand, each of which parses, calls and shows."""
