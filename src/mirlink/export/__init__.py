"""Write networks, runs and simulated series as files that other programs read."""
