"""Draws sound stages for each chip, and runs every scenario on them.

python -m tools.stages [CHIP...] [--seed FIRST] [--count N] [--scenario NAME]...

The design files are kept, so that one that fails can be run by itself.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from random import Random

from backlit_design import CHIPS, InputError, find_chip, load_design
from backlit_design.simulation import choose

ROOT = Path(__file__).resolve().parent.parent


def draw(chip: str, seed: int, folder: Path) -> Path:
    """Write the design file of this seed."""
    path = folder / f"{chip.lower()}-{seed}.toml"
    sound_design = find_chip(chip).sound_design
    assert sound_design
    path.write_text(sound_design(Random(f"{chip} {seed}")), encoding="utf-8")
    return path


def judge(path: Path, scenarios: Sequence[str]) -> str:
    """Print what comes of one design. Returns ``passed``, ``warned of``, or ``failed``."""
    try:
        design = load_design(path)
        design.check()
    except InputError as error:
        print(f"{path.stem}: REFUSED: {error}", flush=True)
        return "failed"
    results = design.spec.suite.run(design.setup, choose(design, scenarios))
    counts = Counter(result.verdict for result in results)
    print(f"{path.stem}: {', '.join(f'{n} {verdict}' for verdict, n in sorted(counts.items()))}")
    for result in results:
        for check in result.failures[:3]:
            print(f"    {result.name}: {check.name}: {check.shown}; should be {check.limits}")
    for key, cause in design.cautions:
        print(f"    warning: {key}: {cause}")
    sys.stdout.flush()
    return "passed" if not counts["fail"] else "warned of" if design.cautions else "failed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("chips", nargs="*", type=str.upper, metavar="CHIP")
    parser.add_argument("--seed", type=int, default=20000, metavar="FIRST")
    parser.add_argument("--count", type=int, default=20, metavar="N", help="for each chip")
    parser.add_argument("--scenario", action="append", default=[], metavar="NAME")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "build/stages", metavar="DIR")
    asked = parser.parse_args()
    if unknown := [chip for chip in asked.chips if chip not in CHIPS]:
        parser.error(f"no chip {unknown[0]!r}; there are {', '.join(CHIPS)}")
    asked.output.mkdir(parents=True, exist_ok=True)
    outcomes = Counter(
        judge(draw(chip, seed, asked.output), asked.scenario)
        for chip in asked.chips or CHIPS
        for seed in range(asked.seed, asked.seed + asked.count)
    )
    print(", ".join(f"{outcomes[word]} {word}" for word in ("passed", "warned of", "failed")))
    return int(outcomes["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
