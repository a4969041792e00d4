"""The circle of directions: coordinates, rays, and bounds on what a mode does to a cone."""
