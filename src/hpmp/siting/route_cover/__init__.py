"""The cheapest stations that cover the routes trucks drove."""
