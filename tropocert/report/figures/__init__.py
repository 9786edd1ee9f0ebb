"""One module of figures a chapter."""
