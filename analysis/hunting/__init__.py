"""Two published models of hunting: moose under wolves, and roe beside fallow deer."""
