"""One module a published delay model or mapping function."""
