"""The study file, the pipeline, the cache and the executors."""
