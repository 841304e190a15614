"""What the plan's periods and dates cost, and what they save against today's."""
