"""The bounds stage."""
