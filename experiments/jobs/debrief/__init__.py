"""The debrief of a game, and its results folder."""
