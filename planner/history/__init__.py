"""Turns a log of failures, or a table of lives, into a life law for each type of equipment."""
