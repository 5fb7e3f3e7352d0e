"""Roe and fallow deer, after Mensah, Elofsson and Kjellander (2015, working paper)."""
