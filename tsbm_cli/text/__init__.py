"""Words, JSON and decoding. Nothing here knows the rest of tsbm."""
