"""The studies of a scenario. Each is a function, and the findings that it returns."""
