"""Runs the stages, and alone assembles their results."""
