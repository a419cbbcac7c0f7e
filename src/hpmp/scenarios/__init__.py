"""What if: a study at every combination of some keys."""
