"""Findings as a page, for the browser and the terminal."""
