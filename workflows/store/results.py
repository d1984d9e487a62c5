"""A store as an xarray dataset, which never takes on a later run's values."""

import json
import os
from collections.abc import Iterable

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing  # as xarray's guide to writing a backend has it

from workflows.errors import InputError
from workflows.store.arrays import array_specs
from workflows.store.dtypes import Indices, Values
from workflows.store.location import PRIVATE, Location
from workflows.store.store import Store, generation, open_store, root_attributes

LOADED_BYTES = 2**28  # `run` reads results up to this size into memory


def open_results(store: str | os.PathLike[str]) -> xr.Dataset:
    """Open a store lazily, finished or not; values are read when they are used.

    Reading raises `InputError` once a run has extended or replaced the store.
    """
    return xr.open_dataset(Location.parse(store).url, engine=_Backend, chunks=None)


def results_of_run(location: Location) -> xr.Dataset:
    """The results in memory, unless they are too large for that."""
    results = open_results(location.url)
    return results.load() if results.nbytes <= LOADED_BYTES else results


class _Backend(BackendEntrypoint):
    """Reads through the checked store, and gives text as objects, which `where` can mask."""

    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def open_dataset(
        self, filename_or_obj: object, *, drop_variables: str | Iterable[str] | None = None
    ) -> xr.Dataset:
        location = Location(str(filename_or_obj))
        store = open_store(location)
        opened, attributes = generation(location), root_attributes(location)
        if json.loads(attributes["layout"]).get("generation", "") != store.layout.generation:
            return self.open_dataset(filename_or_obj)  # a run has just rewritten it
        coordinates, variables = {}, {}
        for path, spec in array_specs(store.layout).items():
            labels = {k: v for k, v in spec.attributes.items() if k != "coordinates"}
            if spec.values is not None:
                coordinates[path] = xr.Variable(spec.dims, spec.values, labels)
            elif not path.startswith(f"{PRIVATE}/"):
                lazy = indexing.LazilyIndexedArray(_Array(store, path, spec.dtype, opened))
                chunks = {"preferred_chunks": dict(zip(spec.dims, spec.chunks, strict=True))}
                variables[path] = xr.Variable(spec.dims, lazy, labels, chunks)
        return xr.Dataset(variables, coordinates, attributes)


class _Array(BackendArray):
    def __init__(self, store: Store, path: str, dtype: str, opened: str | None) -> None:
        self.store, self.path, self.opened = store, path, opened
        self.shape = tuple(store.metadata[path]["shape"])
        self.dtype = np.dtype(object if dtype == "str" else dtype)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Values:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[int | slice | Indices, ...]) -> Values:
        array, location = self.store.array(self.path), self.store.location
        try:
            return np.asarray(array.oindex[key] if key else array[...]).astype(self.dtype)
        finally:  # after the read, so that a change during it is caught too
            if generation(location) not in (self.opened, self.store.layout.generation):
                raise InputError(
                    f"{location} has been extended, replaced or removed since this dataset was "
                    "opened. Open it again with open_results; .load() keeps a dataset in memory."
                )
