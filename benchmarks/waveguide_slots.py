"""One frequency of each single-slot solver, against coarse finite elements of the same case."""

import time

from benchmarks.timing import finite_element_seconds, report
from tests.slotcore.cases import arc_case, slot_case
from tests.support import reference


def main() -> None:
    slots = {case: slot_case(case) for case in ("A1", "D1", "E1")}
    for case, slot in (slots | {"C1": arc_case("C1")}).items():
        times = []
        for frequency in reference(case)["frequency_ghz"]:
            start = time.process_time()
            slot.solve(frequency * 1e9)
            times.append(time.process_time() - start)
        mean, baseline = sum(times) / len(times), finite_element_seconds(case)
        print(
            f"{case}: {mean * 1e3:.1f} ms a frequency over {len(times)}, of which the first, "
            f"with its set-up, took {times[0] * 1e3:.0f} ms; finite elements {baseline:.1f} s"
        )
        report(f"{case}, finite elements over the moment method", baseline / mean, at_least=300)


if __name__ == "__main__":
    main()
