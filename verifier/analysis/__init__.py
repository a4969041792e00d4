"""Bounding the rate of a closed loop from both sides, for any controller."""
