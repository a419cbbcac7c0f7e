"""A running study, as a terminal shows it."""
