"""The tutorial, run as written."""

import re
import shlex

import ezdxf
import pytest

from tests.support import ROOT

NUMBER = r"-?\d+(?:\.\d+)?"


def assert_printed(line, output):
    """Some line of the output has the same words, and numbers within 5 %."""
    wanted = pytest.approx([float(n) for n in re.findall(NUMBER, line)], rel=0.05)
    assert any(
        re.sub(NUMBER, "#", printed).split() == re.sub(NUMBER, "#", line).split()
        and [float(n) for n in re.findall(NUMBER, printed)] == wanted
        for printed in output.splitlines()
    ), f"the tutorial shows\n{line}\nbut the command printed\n{output}"


@pytest.mark.slow
def test_the_tutorial(work):
    page, output = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), ""
    for name, kind, text in re.findall(r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
        if kind == "yaml":
            work.write(name, text)
        for line in text.replace("\\\n", "").splitlines() if kind == "sh" else []:
            _, *arguments = shlex.split(line)
            cluster = ["--cluster", work.client.scheduler.address] * (arguments[0] == "run")
            output = work.cli(*arguments, *cluster)
        for line in text.splitlines() if kind == "text" else []:
            assert_printed(line, output)
    plate = ezdxf.readfile(work.folder / "dish.dxf").modelspace()
    assert plate.query("CIRCLE").first.dxf.radius == pytest.approx(185)
    assert len(plate.query("LWPOLYLINE")) > 500
