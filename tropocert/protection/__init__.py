"""Geometry, error budgets, protection levels and integrity risk."""
