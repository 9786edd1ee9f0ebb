"""The extremes stage."""
