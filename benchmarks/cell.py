"""One cold solve of a slot pair's periodic cell, against coarse finite elements."""

import time

from benchmarks.timing import cpu_seconds, finite_element_seconds, report
from slotcore.antennas.periodic_cell import solve_row
from tests.support import reference_row


def main() -> None:
    cell, slots = reference_row("B2")
    start = time.process_time()
    solve_row(cell, slots, 12.4e9)  # the first call in this process: every cache is empty
    cold = time.process_time() - start
    warm, baseline = cpu_seconds(lambda: solve_row(cell, slots, 12e9)), finite_element_seconds("B2")
    print(f"B2: cold {cold * 1e3:.1f} ms, warm {warm * 1e3:.1f} ms, finite elements {baseline} s")
    report("Finite elements over a cold solve", baseline / cold, at_least=100)


if __name__ == "__main__":
    main()
