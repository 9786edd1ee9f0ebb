"""Model grids, published results and the example study. SOURCES.md credits each."""
