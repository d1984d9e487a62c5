"""Helpers for the tests of notes and refusals."""

import re


def settings_in(message):
    """What a message says to set, as a study takes it."""
    listed = re.split(r"\. |;", message.partition(". Set ")[2])[0]
    assert listed, f"no settings in: {message}"
    return dict(re.findall(r"(\w+): ([^,]+)", listed))


def only_note(point, words):
    """A point's one note, which must match `words` and be fit to print."""
    [note] = point.notes()
    assert re.search(words, note), note
    assert len(note) <= 300 and " | " not in note
    return note
