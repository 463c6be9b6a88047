"""The F1TENTH car and tracks that `evaluate_race.py` drives."""
