"""Plants seeded faults in the gateware, one at a time, and counts those that the tests catch.

It works on a scratch copy of the tree. Results are kept, so a second run tries only the
survivors, against the tests that have changed, and the faults whose file has changed.
Exit status 0: at least 95 % were caught, and mutation/survivors.toml explains all the others.
"""

import argparse
import compileall
import io
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

from mutation.campaign import Campaign
from mutation.faults import Fault, all_faults

ROOT = Path(__file__).resolve().parent.parent
GOAL = 0.95


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="FAULT", help="try only these of the faults")
    parser.add_argument("--count", type=int, default=100, help="how many faults (default 100)")
    parser.add_argument("--seed", type=int, default=1, help="which faults (default 1)")
    parser.add_argument("--commit", help="what to copy, in place of the working tree")
    parser.add_argument("--tiers", type=int, default=5, choices=range(1, 6), help=_TIERS)
    parser.add_argument("--only", default="", metavar="REGEX", help="try only the steps that match")
    parser.add_argument("--results", type=Path, default=ROOT / "build" / "mutation.json")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("--count must be at least 1")
    return options


_TIERS = (
    "how far to look: 1 a file's own tests, 2 its users', 3 the datasheets, 4 the boards' tests, "
    "5 the closed-loop scenarios and hosts (default)"
)


def _git(*arguments: str) -> bytes:
    result = subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE)
    if result.returncode:
        raise SystemExit(2)
    return result.stdout


def _copy(commit: str | None, folder: Path) -> None:
    if commit:
        with tarfile.open(fileobj=io.BytesIO(_git("archive", commit))) as files:
            files.extractall(folder, filter="data")
    else:
        for name in os.fsdecode(_git("ls-files", "-coz", "--exclude-standard")).split("\0"):
            if (ROOT / name).is_file():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, folder / name)
    compileall.compile_dir(folder, quiet=2)


def _judge(
    campaign: Campaign, faults: list[Fault], options: argparse.Namespace
) -> dict[Fault, str]:
    """The verdict on each fault in turn, until enough of them were not void."""
    verdicts: dict[Fault, str] = {}
    for fault in faults:
        if sum(verdict != "void" for verdict in verdicts.values()) == options.count:
            break
        if not options.names or fault.name in options.names:
            state = campaign.judge(fault, tiers=options.tiers, only=options.only)
            verdicts[fault] = state["verdict"]
            by = f"  {state['by']}" if state["verdict"] == "caught" else ""
            where = f"{fault.name} {fault.path}:{fault.line}"
            print(f"{state['verdict']:8} {where} {fault.kind}{by}", flush=True)
    return verdicts


def main() -> int:
    options = _options()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that the copy is removed
    reasons = tomllib.loads((ROOT / "tools/mutation/survivors.toml").read_text(encoding="utf-8"))
    options.results.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="backlit-mutation-") as scratch:
        tree = Path(scratch).resolve()
        _copy(options.commit, tree)
        faults = all_faults(tree, options.seed)
        if strangers := set(options.names) - {fault.name for fault in faults}:
            raise SystemExit(f"error: there is no fault {min(strangers)}")
        campaign = Campaign(tree, options.results)
        verdicts = _judge(campaign, faults, options)
        while not campaign.confirm(list(verdicts)):
            verdicts = _judge(campaign, faults, options)

    for test in campaign.broken:
        print(f"\nFails with no fault planted, so was left out: {test}")
    survivors = [fault for fault, verdict in verdicts.items() if verdict == "survived"]
    for fault in survivors:
        print(f"\n{fault}\n    {reasons.get(fault.name, 'NOT EXPLAINED').strip()}")
    counts = Counter(verdicts.values())
    planted = counts["caught"] + counts["survived"]
    print(
        f"\nCaught {counts['caught']} of {planted} faults, drawn from {len(faults)} with seed "
        f"{options.seed}; {counts['void']} more were void. CPU time {sum(os.times()[:4]):.0f} s."
    )
    explained = all(fault.name in reasons for fault in survivors)
    return 0 if explained and counts["caught"] >= GOAL * planted else 1


if __name__ == "__main__":
    sys.exit(main())
