"""From any file and any vocabulary to a checked table. Nothing here knows an asset, a law or the settings."""
