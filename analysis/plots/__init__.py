"""Figures, shared by the reports and the browser."""
