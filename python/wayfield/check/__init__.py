"""`wayfield check`: the usual first-day mistakes, found in a recording."""
