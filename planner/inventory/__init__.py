"""Turns a run's tables into typed columns of assets, each with its life law and model."""
