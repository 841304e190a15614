"""From each asset's own optimum to one dated calendar for each system."""
