"""Readers of radiosondes and weather models."""
