"""One chunk's values as bytes and back, exactly as zarr has them with the codecs of `arrays`.

Zarr passes each chunk between threads several times, which costs more than a small chunk does.
"""

import google_crc32c
import numpy as np
from numcodecs import VLenUTF8, Zstd

from workflows.store.arrays import ZSTD_LEVEL
from workflows.store.dtypes import Values

CHECKSUM_BYTES = 4


def encode(values: Values, dtype: str) -> bytes:
    """Little-endian numbers or UTF-8 text in C order, compressed, then a CRC32C."""
    flat = values.ravel()
    plain = VLenUTF8().encode(flat) if dtype == "str" else flat.astype(_stored(dtype)).tobytes()
    packed = Zstd(ZSTD_LEVEL).encode(plain)
    return packed + _checksum(packed)


def decode(content: bytes, shape: tuple[int, ...], dtype: str) -> Values:
    """The inverse of `encode`. A damaged chunk raises an error."""
    packed = content[:-CHECKSUM_BYTES]
    if _checksum(packed) != content[-CHECKSUM_BYTES:]:
        raise ValueError("a chunk does not match its checksum")
    plain = Zstd().decode(packed)
    if dtype == "str":
        return VLenUTF8().decode(plain).reshape(shape)
    return np.frombuffer(plain, _stored(dtype)).astype(dtype).reshape(shape)


def _stored(dtype: str) -> np.dtype[np.generic]:
    return np.dtype(dtype).newbyteorder("<")


def _checksum(content: bytes) -> bytes:
    return google_crc32c.value(content).to_bytes(CHECKSUM_BYTES, "little")
