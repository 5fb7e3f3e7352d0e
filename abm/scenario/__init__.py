"""A scenario: its schema, presets, files and layers."""
