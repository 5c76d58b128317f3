"""Does a reading hold up? A check asks or notes, and never alters."""
