"""Moose and wolves, after Skonhoft (2006, Ecological Economics)."""
