"""From sparse records to routes and demand."""
