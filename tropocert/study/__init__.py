"""The study file: its settings, and the files that it names."""
