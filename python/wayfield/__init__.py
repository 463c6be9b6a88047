"""The parts of Wayfield that are written in Python. The `wayfield` program runs them."""
