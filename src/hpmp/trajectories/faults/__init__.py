"""Fixes that cannot be true; docs/trust.md describes the rules."""
