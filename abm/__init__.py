"""What happens on the pasture."""
