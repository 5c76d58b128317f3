"""The ways in which a table can say who beat whom, and the choice among them."""
