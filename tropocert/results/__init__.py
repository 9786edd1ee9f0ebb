"""The types of results.json and bounds.json, and their JSON Schemas."""
