"""The study file's tables, one module a table."""
