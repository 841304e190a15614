"""Checks the formulas' availability by simulating failures on the fixed calendar."""
