"""One module per kind of file. Each finds a header and yields cells; none interprets them."""
