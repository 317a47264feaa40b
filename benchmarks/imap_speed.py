"""IMAP's kernels against the same equations in plain Python: 50 agents who all hear each other, 1,000 notes.

python benchmarks/imap_speed.py

The plain version would take many minutes, so the ratio is that of the first cycle of the paper's settings, after
which both must hold the same performances.
"""

import sys
import time
from pathlib import Path

import numpy as np

from agogic.rules import Values, analyse
from agogic.rules.imap import MODEL

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.imap import begin, paper_values, plain_agents, plain_cycle, random_tune

NOTES, CYCLES, RUNS = 1000, 100, 5
POPULATION = {"agents": 50, "network": "all"}


def kernel_seconds(values: Values, cycles: int) -> float:
    times = []
    for _ in range(RUNS):
        _, _, population = begin(random_tune(NOTES), values)
        start = time.process_time()
        population.evolve(cycles)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    paper = paper_values(POPULATION)
    short_groups = paper_values({**POPULATION, "scope": "group"})
    for name, values in (("imap-paper", paper), ("imap", MODEL.values(POPULATION)), ("by LBDM group", short_groups)):
        print(f"{name}, {CYCLES} cycles: {kernel_seconds(values, CYCLES):.3f} s")

    structure, agents, population = begin(random_tune(NOTES), paper)
    plain = plain_agents(structure, agents)
    start = time.process_time()
    plain_cycle(plain, agents.hears, range(NOTES))
    theirs, ours = time.process_time() - start, kernel_seconds(paper, 1)
    population.evolve(1)
    np.testing.assert_allclose(population.performances.T, [np.transpose([a.tempo, a.loudness]) for a in plain])
    print(f"one cycle: {1000 * ours:.1f} ms against {theirs:.1f} s in plain Python, {theirs / ours:.0f} times as fast")

    heaviest = {"agents": 64, "network": "all", "cycles": 1000, "heard": "best", "groups": "lbdm"}
    for notes, name, changes in ((3000, "defaults", {}), (3000, "heaviest", heaviest), (200_000, "defaults", {})):
        analysis = analyse(random_tune(notes))
        assert len(analysis.melody) == notes
        start = time.process_time()
        MODEL.express(analysis.score, analysis, MODEL.values(changes))
        print(f"a change of settings, {notes:,} melody notes, {name}: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    main()
