"""From a problem to a checked certificate."""
