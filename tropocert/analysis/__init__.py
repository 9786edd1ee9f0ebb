"""Paired bounds, extremes, dynamics and intervals: arrays in, frozen dataclasses out."""
