"""The dynamics stage."""
