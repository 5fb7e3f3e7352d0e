"""The `herders` command."""
