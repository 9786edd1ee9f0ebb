"""Readers of surface weather, weather stations and storm tracks."""
