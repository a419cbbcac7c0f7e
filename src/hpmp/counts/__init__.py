"""Flows estimated from traffic counts."""
