"""Plots and the offline HTML reports."""
