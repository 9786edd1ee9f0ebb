"""The protection stage."""
