"""What links one plan to the next: changes, the user's moves and skips, and the state that is saved."""
