"""The published models, as tools and as reproductions."""
