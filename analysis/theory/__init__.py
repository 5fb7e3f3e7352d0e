"""Steady states and equilibria, which the agents are checked against."""
