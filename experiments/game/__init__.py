"""The game that a person, a class and a learning agent all play."""
