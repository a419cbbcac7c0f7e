"""The manifest, and checks against it."""
