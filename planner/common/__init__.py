"""Holds what every step uses. Nothing here imports another part of the planner."""
