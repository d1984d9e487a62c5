"""The zarr store: its format, safe writing, and reading."""
