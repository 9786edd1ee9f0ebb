"""Where work is done and kept: the cache, the workers and the workspace."""
