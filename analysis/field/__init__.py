"""Field data: reading it, and the statistical models that are fitted to it."""
