"""Terminal tables, one module a stage."""
