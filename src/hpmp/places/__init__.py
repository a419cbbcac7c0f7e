"""Where on Earth a position is: its town, state and road, and the coasts and borders around it."""
