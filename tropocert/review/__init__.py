"""The local page on which an engineer judges the doubtful episodes."""
