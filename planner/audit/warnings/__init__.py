"""What a planner should look at before acting on the plan."""
