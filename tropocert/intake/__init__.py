"""From the files that a study names to one series a station."""
