"""Reads any file, in any vocabulary, as a checked table. Nothing here knows an asset, a law or the settings."""
