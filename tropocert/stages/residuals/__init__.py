"""The residuals stage."""
