"""Readers of the files that GNSS programs and analysis centres write."""
