"""Web pages, filled from the top-level templates/."""
