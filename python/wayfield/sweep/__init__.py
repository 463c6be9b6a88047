"""The Dask side of `wayfield sweep`. The program plans the runs and keeps their results."""
