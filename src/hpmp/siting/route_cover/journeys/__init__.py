"""`route_cover` for journeys, which count only whole: the flow-refuelling location model."""
