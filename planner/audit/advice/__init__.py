"""Why each period was chosen, and which other choices would do better."""
