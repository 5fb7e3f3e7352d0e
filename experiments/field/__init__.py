"""Commands that start from field data, or that make it."""
