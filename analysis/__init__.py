"""What theory and data say."""
