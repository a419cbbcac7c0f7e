"""The keys of a study: defaults, validation and reference."""
