"""``backlit sim``."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from backlit_design import CheckFailed, Design, Findings, InputError, load_design
from backlit_design.findings import REPORT, discard_findings
from backlit_design.reading.quantities import read_quantity
from backlit_sim import Result

from ..report import render
from ..terminal import announce, console, print_json, print_table, warn, working
from ._common import Board, DesignPath, Json, Output, circuit_board_line, output_folder

Scenarios = Annotated[
    list[str] | None,
    typer.Option("--scenario", metavar="NAME", help="Run only this one; may be repeated."),
]
Seed = Annotated[
    int | None, typer.Option("--seed", metavar="N", help="Draw other sequences for stress.")
]


def show_verdict(result: Result) -> None:
    announce(result.verdict, result.name)


def _show(findings: Findings, folder: Path) -> None:
    """Print the verdicts, with the checks of a lone scenario or else those that failed."""
    rows: list[Sequence[object]] = []
    for result in findings.results:
        rows.append((result.verdict, result.name, result.skipped or "", "", ""))
        for check in result.checks if len(findings.results) == 1 else result.failures:
            verdict = "" if not check.judged else "pass" if check.passed else "fail"
            rows.append((verdict, "", check.name, check.shown, check.limits))
    columns = ("Verdict", "Scenario", "Check", "Measured", "Should be")
    width = len(columns) if any(row[2] for row in rows) else 2
    print_table("Scenarios", columns[:width], [row[:width] for row in rows])
    out = console()
    for result in findings.results:
        for advice in dict.fromkeys(check.advice for check in result.failures if check.advice):
            out.print(f"To mend {result.name}, {advice}.", soft_wrap=True)
        if result.reproducer:
            out.print("To see this failure alone, add these lines to the design file:\n")
            out.print(result.reproducer, soft_wrap=True)
    if findings.build:
        print_table("Area and timing", ("Quantity", "Value"), findings.build.figures)
    if findings.passed:
        out.print(f"{findings.headline}.", soft_wrap=True)
    if findings.build:
        out.print(circuit_board_line(findings.build), soft_wrap=True)
    out.print(f"Report: {folder / REPORT}", soft_wrap=True)
    if findings.build:
        out.print(f"Bitstream: {findings.build.bitstream}", soft_wrap=True)


def finish(findings: Findings, folder: Path, *, json: bool) -> None:
    """Print the findings, and stop with status 1 unless they are all good."""
    for warning in findings.overview.warnings:
        warn(warning)
    if json:
        print_json(findings.as_data())
    else:
        _show(findings, folder)
    if not findings.passed:
        raise CheckFailed(findings.headline)


def command(
    design: DesignPath,
    output: Output = None,
    scenario: Scenarios = None,
    seed: Seed = None,
    vcd: Annotated[
        str | None,
        typer.Option(metavar="FROM:TO", help="Dump this window of one scenario: 10ms:10.2ms."),
    ] = None,
    with_spice: Annotated[
        bool, typer.Option("--spice", help="Write the stage as a deck, and compare with ngspice.")
    ] = False,
    circuit: Annotated[
        bool, typer.Option("--circuit", help="Close the loop through the drawn circuit in ngspice.")
    ] = False,
    corner: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The parts' figures for --circuit: bright or dim."),
    ] = None,
    list_only: Annotated[
        bool, typer.Option("--list", help="List the scenarios, and what your own can use.")
    ] = False,
    board: Board = None,
    json: Json = False,
) -> None:
    """Simulate the board's gateware in closed loop with the power stage, and write a report."""
    if list_only:
        _list(load_design(design, board=board), json=json)
        return
    folder = output_folder(output, design)
    if design.is_file():
        discard_findings(folder)
    loaded = load_design(design, board=board)
    window = None if vcd is None else _read_window(vcd)
    with working("Compiling") as status:
        findings = loaded.simulate(
            folder,
            scenarios=scenario or (),
            seed=seed,
            vcd=window,
            spice=with_spice,
            circuit=circuit,
            corner=corner,
            report=render,
            progress=status,
            finished=show_verdict,
        )
    finish(findings, folder, json=json)


def _list(design: Design, *, json: bool) -> None:
    suite = design.spec.suite
    scenarios = {name: scenario.expectation for name, scenario in design.scenarios.items()}
    if json:
        controls = {name: control._asdict() for name, control in suite.controls.items()}
        print_json({"scenarios": scenarios, "controls": controls, "nets": suite.judged})
        return
    print_table("Scenarios", ("Name", "What should happen"), scenarios.items())
    rows = [(name, f"{c.level:g} {c.unit}", c.meaning) for name, c in suite.controls.items()]
    print_table(
        "Events can set these, and the stage's values", ("Key", "At first", "Meaning"), rows
    )
    panels = (*suite.panels, *suite.unplotted)
    nets = [(", ".join(panel.nets), panel.unit, panel.title) for panel in panels]
    print_table("Limits can be put on these", ("Nets", "Unit", "Meaning"), nets)


def _read_window(text: str) -> tuple[float, float]:
    """The two times of ``10ms:10.2ms``."""
    if text.count(":") != 1:
        raise InputError(f"--vcd {text!r}: give two times, as in 10ms:10.2ms")
    try:
        start_s, end_s = (read_quantity(time, "s")[0] for time in text.split(":"))
    except ValueError as error:
        raise InputError(f"--vcd {text!r}: one of these {error}") from None
    return start_s, end_s
