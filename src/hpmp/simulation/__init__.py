"""Scoring a plan."""
