"""The one table of trips that every source of demand makes, and every model and score reads."""
