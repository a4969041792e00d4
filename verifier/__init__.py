"""Design finite-state switching controllers for planar plants, and prove them correct."""
