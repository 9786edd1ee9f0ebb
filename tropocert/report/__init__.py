"""Figures and rendering, from stored results alone."""
