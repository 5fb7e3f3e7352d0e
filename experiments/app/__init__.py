"""The browser app: a pasture to watch, what-ifs to compare, and the theory behind them."""
