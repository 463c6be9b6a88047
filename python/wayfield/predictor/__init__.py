"""Trains and scores the LSTM that `--predict lstm` runs."""
