"""The models that choose stations."""
