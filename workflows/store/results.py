"""A store as an xarray dataset."""

import os

import xarray as xr

from workflows.store.location import Location
from workflows.store.store import open_store


def open_results(store: str | os.PathLike[str]) -> xr.Dataset:
    """Open a store lazily, finished or not; values are read when they are used."""
    location = Location.parse(store)
    open_store(location)
    return xr.open_zarr(location.raw, chunks=None)
