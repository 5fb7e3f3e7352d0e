"""The game in a browser: for a class on its phones, and for one visitor to the app."""
