"""`wayfield replay`, and the files of `--mcap`."""
