"""From cells to values: ids, numbers, coordinates and times."""
