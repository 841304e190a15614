"""Serves the upload page, which is a thin shell over the pipeline."""
