"""Dynamical systems on known networks. `catalogue` lists them by name."""
