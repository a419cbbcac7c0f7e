"""What the benchmarks of the whole workflow share."""
