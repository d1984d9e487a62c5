"""What `run` and `status` say of a store's points."""

import json

from tests.decisions import command

MODEL = """
    def radiate(width, frequency, slot_length_error):
        # The narrow design has the higher peak and the luckier trial, and the lower floor.
        swing = {1: 3, 2: 0.5}[width] * (frequency - 11 + slot_length_error)
        reason = [f"{frequency} GHz is far out. Retune it."] * (frequency != 11)
        reason += ["The wall is assumed."] * (width == 1)
        return {"gain": 30 + swing, "reason": reason}
    f = Model("toy", [Stage(radiate, [Output("gain", "dBi", better="higher")])])
"""


def printed(work, sweep):
    work.model(MODEL)
    study = work.study(f"sweep: {{width: [1, 2], {sweep}}}")
    output = command("run", study, "--out", work.store, "--cluster", work.client.scheduler.address)
    return " ".join(output.split())


def test_the_best_design_is_judged_at_its_worst_frequency_and_error(work):
    output = printed(work, "frequency: [10, 11, 12], slot_length_error: [-1, 0, 1]")
    assert "Best designs for gain" in output
    assert "width 2 gain 29 dBi" in output
    assert "worst over the whole sweep of frequency and slot_length_error" in output


def test_notes_are_grouped_by_all_but_their_numbers(work):
    output = printed(work, "frequency: [10, 11, 12, 13], slot_length_error: [0]")
    assert "6 with a note: 10 GHz is far out. Retune it. first at width=1, frequency=10" in output
    assert "4 with a note: The wall is assumed." in output
    assert "6 with a note" in command("status", work.store, code=0)
    notes = json.loads(command("status", work.store, "--json"))["notes"]
    assert [note["count"] for note in notes] == [6, 4]
