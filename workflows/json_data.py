"""The types of data that is written as JSON."""

from collections.abc import Mapping, Sequence

Json = bool | int | float | str | Sequence["Json"] | Mapping[str, "Json"] | None
JsonObject = dict[str, Json]
