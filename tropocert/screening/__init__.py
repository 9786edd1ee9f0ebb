"""Evidence, verdicts and recorded decisions on doubtful station-days."""
