"""Experiments described by a config: validation, sweeps, seeds, jobs and scores."""
