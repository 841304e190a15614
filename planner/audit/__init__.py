"""What the periods and the dates cost, as the tables that the writers read."""
