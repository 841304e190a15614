"""How often: each asset's optimum, each system's base, and the multiples. There are no dates here."""
