"""Generated roads, stations and fleets."""
