"""Which parameter a table's heading names, and in what unit."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from workflows.errors import InputError, suggestion
from workflows.model.declare import Parameter
from workflows.tables import ASCII, Sheet, bare_unit, find_header

_NOTE = re.compile(r"(note|comment|remark)s?")  # a heading that begins so is always a remark
_REMARK = re.compile(
    r"((case|design|run|test|row) ?)?((note|comment|remark|id|name|label|description|title)s?|no)"
    r"|cases?( (number|nr))?"
)
_SET_OFF = re.compile(r"([^\[(/]+?)[\s/]*([\[(].*[\])])|([^/]+?)\s*/\s*(.+)|(.+?)\s*([%°].?)")
_SUFFIXED = re.compile(r"(.+?)(?:,? in |[\s_,]+)([^\s_,]+)")
# Without brackets only these are units: to pint, so are the ends of `gain_min` and `width_a`.
PLAIN_UNIT = re.compile(
    r"[fpnuµμmckMGT](m|s|g|W|V|A|F|H|N|J|S|ohm)|[kMG]?Pa|m|s|W|V|K|deg[CF]|rpm"
    r"|(?i:[cm]m|[kmgt]?hz|ohms?|in|inch|mils?|deg|degrees?|rad|db[imw]?|percent)"
)


class Headings:
    def __init__(self, parameters: Mapping[str, Parameter]) -> None:
        self.parameters = parameters
        self.alike: dict[str, list[str]] = {}
        for name in parameters:
            self.alike.setdefault(_squeezed(name), []).append(name)

    def matches(self, heading: str) -> list[tuple[str, str]]:
        """Names, each with its unit: one, unless the heading is unknown or could mean several."""
        readings = list(_readings(heading)) if len(heading) < 200 else []
        for name, unit in readings:
            if name in self.parameters:
                return [(name, unit)]
            if found := self.alike.get(_squeezed(name)):
                return [(each, unit) for each in found]
        # `length (mm)` for a parameter that is called `length_mm`.
        return [(n, "") for r in readings for n in self.alike.get(_squeezed("".join(r)), [])][:1]

    def names_parameter(self, heading: str) -> bool:
        return bool(self.matches(heading))

    def is_remark(self, heading: str) -> bool:
        """Whether a heading is plainly a remark's, and not a parameter's misspelt."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
        if not (words := re.findall(r"[^\W\d_]+", spaced)):
            return heading == "#"
        noted = bool(_NOTE.fullmatch(words[0]))
        rivals = [name for name in self.alike if not noted or _NOTE.match(name)]
        close = get_close_matches(_squeezed(heading), rivals, 1, 0.85)
        return (noted or bool(_REMARK.fullmatch(" ".join(words)))) and not close

    def unknown(self, heading: str) -> str:
        """Why a heading is refused, and what to do."""
        name = [heading, *(name for name, _ in _readings(heading[:200]))][-1]
        return (
            f"this is not a parameter of the model. {suggestion(name, self.parameters)} "
            'Remove a column of outputs or indices, or begin its heading with "note" to have it '
            "passed over."
        )


def _readings(heading: str) -> Iterator[tuple[str, str]]:
    """The ways to read a heading as a name and a unit, the whole of it first."""
    heading = " ".join(heading.translate(ASCII).lstrip("#").split())
    yield heading, ""
    if found := _SET_OFF.fullmatch(heading):
        name, unit = filter(None, found.groups())
        yield name, bare_unit(unit)
    if (found := _SUFFIXED.fullmatch(heading)) and PLAIN_UNIT.fullmatch(found[2]):
        yield found[1], found[2]


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def header_place(sheet: Sheet, headings: Headings) -> int:
    start, count = find_header(sheet.rows, headings.names_parameter)
    if count:
        return start
    cells = (cell for _, cells in sheet.rows[:10] for cell in cells[:50] if cell)
    for cell in cells:
        name = [*_readings(cell[:200])][-1][0]
        if close := get_close_matches(_squeezed(name), headings.alike, 1, 0.75):
            hint = f'For "{cell[:40]}", did you mean "{headings.alike[close[0]][0]}"?'
            break
    else:
        hint = f"Head the columns with some of: {', '.join(headings.parameters)}."
    raise InputError(f"{sheet.name} has no header that names a parameter of the model. {hint}")
