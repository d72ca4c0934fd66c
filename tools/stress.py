"""Runs long draws of the scenario ``stress``, and prints each failure as a short scenario.

python -m tools.stress [DESIGN...] [--seed FIRST] [--sequences N]
"""

import argparse
import dataclasses
import math
import os
import sys
from pathlib import Path

from backlit_design import Design, InputError, load_design
from backlit_sim.scenarios.stress.scenario import SEQUENCES

EXAMPLES = sorted((Path(__file__).resolve().parent.parent / "examples").glob("*.toml"))


def failures(design: Design, seeds: range, *, most: int) -> int:
    """Print what fails, and stop at the ``most``-th failure. Returns how many did."""
    stress, failed, done = design.spec.suite.scenarios["stress"], 0, 0
    assert stress.draw
    batch = 2 * (os.cpu_count() or 1)
    while done < len(seeds) and failed < most:
        drawn = [dataclasses.replace(stress, script=stress.draw(s)) for s in seeds[done:][:batch]]
        for result in design.spec.suite.run(design.setup, drawn):
            if result.verdict != "pass":
                failed += 1
                for check in result.failures:
                    print(f"# {check.name}: {check.shown}; should be {check.limits}")
                print(result.reproducer or f"# {result.skipped}", flush=True)
        done += len(drawn)
    tried = f"{done * SEQUENCES} sequences (seeds {seeds[0]} to {seeds[done - 1]})"
    print(f"{design.stem}: {failed} failures in {tried}", flush=True)
    return failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("designs", nargs="*", type=Path, default=EXAMPLES, metavar="DESIGN")
    parser.add_argument("--seed", type=int, default=20000, metavar="FIRST")
    parser.add_argument("--sequences", type=int, default=200, metavar="N", help="for each design")
    parser.add_argument("--most", type=int, default=3, metavar="N", help="failures to look for")
    asked = parser.parse_args()
    if min(asked.sequences, asked.most) < 1:
        parser.error("--sequences and --most must be at least 1")
    seeds = range(asked.seed, asked.seed + math.ceil(asked.sequences / SEQUENCES))
    try:
        designs = [load_design(path) for path in asked.designs]
    except InputError as error:
        parser.error(str(error))
    return int(sum(failures(design, seeds, most=asked.most) for design in designs) > 0)


if __name__ == "__main__":
    sys.exit(main())
