"""A location as zarr sees it, so that every chunk that is written passes the fence."""

import asyncio
from collections.abc import AsyncIterator, Iterable

from zarr.abc.buffer import Buffer, BufferPrototype
from zarr.abc.store import ByteRequest, Store

from workflows.store.location import Location


class Chunks(Store):
    """Reads and writes whole chunks, which is all that arrays without shards ask for.

    It is no `WrapperStore`, which passes on each way to write that a later zarr adds.
    """

    supports_writes, supports_deletes, supports_listing = True, False, False

    def __init__(self, location: Location) -> None:
        super().__init__(read_only=location.token is None)
        self.location = location

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chunks) and other.location == self.location

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if byte_range is not None:
            raise NotImplementedError("a compressed chunk is read whole")
        content = await asyncio.to_thread(self.location.get, key)
        return None if content is None else prototype.buffer.from_bytes(content)

    async def set(self, key: str, value: Buffer) -> None:
        await asyncio.to_thread(self.location.put, key, value.to_bytes())

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self.location.has, key)

    async def delete(self, key: str) -> None:
        raise NotImplementedError("even an empty chunk is written; `Location.delete` removes them")

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, span) for key, span in key_ranges]

    def list_prefix(self, prefix: str = "") -> AsyncIterator[str]:
        raise NotImplementedError("`Location.keys` lists a store")

    list = list_dir = list_prefix
