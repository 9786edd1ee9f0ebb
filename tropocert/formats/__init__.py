"""One module a file format: bytes in, a plain table out."""
