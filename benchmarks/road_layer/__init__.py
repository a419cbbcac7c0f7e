"""What the matching, routing and national network benchmarks share."""
