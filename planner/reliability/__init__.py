"""Life laws, maintenance models, the optimiser and fitting: arrays in, arrays out, no I/O."""
