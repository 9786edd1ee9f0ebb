"""One module a stage: what it takes from each station, and what it makes of the network."""
