"""From a table to typed columns of assets, each with its life law and model."""
