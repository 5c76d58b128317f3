"""From a user's file or a registered dataset to a Network."""
