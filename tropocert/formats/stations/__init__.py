"""Readers of station lists that are not plain tables."""
