"""How large an input may be. ``docs/data.md`` states these limits."""

MAX_BYTES = 500_000_000  # of a file, packed or unpacked
MAX_SLOW_BYTES = 30_000_000  # of a graph or an R object, which are parsed item by item
MAX_ROWS = 25_000_000
MAX_CELLS = 75_000_000  # of a table
MAX_SHEET_CELLS = 20_000_000  # from A1 to a sheet's last filled cell, all of which take memory
MAX_COLUMNS = 10_000
MAX_DEPTH = 100  # of elements within elements, in XML, GML and JSON
MAX_NODES = 1_000_000
MAX_COUNT = 1_000_000_000  # of one ordered pair: the sampler stores counts in 32 bits
