"""What another store holds of one stage of a layout, though its own stages may be cut otherwise."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from workflows.store.arrays import detail_path, filled, origin_path, state_path
from workflows.store.dtypes import OriginNumbers, States, Texts, Values
from workflows.store.layout import OK, PENDING, Block, StoreLayout, block_shape
from workflows.store.matching import match
from workflows.store.notes import Detail, joined
from workflows.store.store import Store


class Overlap:
    """Results are found by output and by the parameters' values. Blocks are the layout's."""

    def __init__(self, layout: StoreLayout, stage: str, other: Store) -> None:
        self.layout, self.other, theirs = layout, other, other.layout
        wanted = layout.outputs_of(stage)
        self.outputs = [name for name in wanted if name in theirs.variables]
        namesake = [stage] if stage in theirs.stages else []
        self.stages = sorted({theirs.variables[name].stage for name in self.outputs}) or namesake
        self.match = match(layout.study, theirs.study, layout.stages[stage])
        if any(set(theirs.dims(name)) - self.match.indices.keys() for name in self.stages):
            self.outputs, self.stages = [], []  # they varied with something that this does not
        self.complete = self.outputs == wanted

    def state(self, block: Block) -> States:
        """The worst of the other's stages; pending where it lacks the point or any of them."""
        if not self.stages or not (found := self.match.found(block)).any():
            return filled(block_shape(block), "uint8")
        states = self._read(state_path, block)
        done = found & np.all(states != PENDING, axis=0)
        return np.where(done, states.max(axis=0), PENDING).astype(np.uint8)

    def values(self, output: str, block: Block) -> Values:
        return self.match.read(self.other, output, block)

    def detail(self, block: Block) -> Texts | None:
        """Notes and causes; None if the other store has none at all."""
        if not self._has_details:
            return None
        details = self._read(detail_path, block)
        if len(details) == 1:
            return details[0, ...]
        states, result = self._read(state_path, block), filled(block_shape(block), "str")
        for index in np.ndindex(result.shape):
            state, texts = states[:, *index], details[:, *index]
            notes = (Detail.parse(text).reason for text in texts)
            result[index] = joined(notes) if state.max() == OK else texts[state.argmax()]
        return result

    def origin(self, block: Block) -> OriginNumbers:
        """Which of the layout's origins wrote each point."""
        places = np.array([self.layout.origins.index(o) for o in self.other.layout.origins])
        return np.asarray(places[self.their_origin(block)], np.uint16)

    def their_origin(self, block: Block) -> OriginNumbers:
        """Which of the other store's origins wrote each point."""
        if len(self.other.layout.origins) == 1:
            return filled(block_shape(block), "uint16")
        return self._read(origin_path, block).max(axis=0)

    @cached_property
    def _has_details(self) -> bool:
        keys = (k for stage in self.stages for k in self.other.location.keys(detail_path(stage)))
        return any(key != "zarr.json" for key in keys)

    def _read(self, path_of: Callable[[str], str], block: Block) -> Values:
        return np.stack([self.match.read(self.other, path_of(s), block) for s in self.stages])
