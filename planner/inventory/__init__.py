"""From a file to one checked table in hours. Nothing here knows a formula."""
