"""The road network, its spatial index and shortest paths."""
