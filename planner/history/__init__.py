"""From a log of failures to a life law for each type of equipment."""
