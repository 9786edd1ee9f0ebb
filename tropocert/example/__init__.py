"""The built-in example: a seeded simulation written in real file formats."""
