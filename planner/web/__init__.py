"""The upload page: a thin shell over the pipeline."""
