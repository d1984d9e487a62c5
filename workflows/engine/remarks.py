"""What the driver tells of a user's model while it runs, each thing once."""

import os
from textwrap import indent

from cluster import Say
from workflows.engine.worker.outcome import Report

SHOWN_LINES, LINE_LENGTH = 12, 200


class Remarks:
    def __init__(self, say: Say, directory: str) -> None:
        self._say, self._directory = say, directory
        self._writers: dict[str, tuple[str, int]] = {}
        self._printed = self._clashed = False

    def hear(self, report: Report) -> None:
        for place, text in () if self._printed else report.printed.items():
            self._printed, at = True, f" at {place}" if place else ""
            lines = "\n".join(line[:LINE_LENGTH] for line in text.splitlines()[-SHOWN_LINES:])
            self._say(
                f"The model printed{at}:\n{indent(lines, '  | ')}\n"
                "`slotsweep status STORE --at NAME=VALUE` shows what each point printed."
            )
        for path, writer in report.handed.items():
            if self._writers.setdefault(path, writer) != writer and not self._clashed:
                self._clashed = True
                self._say(
                    f"warning: several workers write {os.path.relpath(path, self._directory)} and "
                    "then start a program, so one call may read another's file, and give a wrong "
                    'result. Add "working_folder: per_call" to the study, and use --overwrite.'
                )
