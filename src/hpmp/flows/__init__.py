"""Flows between zones, as a source of trips."""
