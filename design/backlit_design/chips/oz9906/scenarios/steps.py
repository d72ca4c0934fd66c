"""Steps and checks that the OZ9906's scenarios share."""

import math

from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.suite import NotApplicable

from .suite import (
    dimming_hz,
    flowing,
    goal_a,
    lag_s,
    led_bounds,
    pdim_share,
    stage_at,
    strings,
    switching_hz,
)

_LONGEST_START_S = 0.3
_NEAR_ZERO = 0.85  # of ADJ/R: a start that has come this far may still have its ripple at zero
_STEADY = 0.002  # of ADJ/R, from one step of a start to the next


def require_full_light(bench: Bench) -> None:
    if pdim_share(bench) < 1 or not bench.get("pwm"):
        raise NotApplicable("the straps dim the light")


def _whole_periods_s(bench: Bench, seconds: float) -> float:
    return math.ceil(seconds * dimming_hz(bench)) / dimming_hz(bench)


def run_periods(bench: Bench, seconds: float) -> Trace:
    """Run for the fewest whole dimming periods that last ``seconds``, one to a bucket."""
    return bench.run(_whole_periods_s(bench, seconds), resolution_s=1 / dimming_hz(bench))


def _unplanned_loss(bench: Bench) -> float:
    """The light, as a share of full, that dimming edges lose or gain away from the usual supply."""
    stages = bench.setup.stage, stage_at(bench, bench.get("supply_v"))
    usual_s, present_s = (stage.edge_loss_s(goal_a(bench)) for stage in stages)
    return float(abs(present_s - usual_s) * dimming_hz(bench))


def _slowness(bench: Bench) -> float:
    """Where the ripple reaches zero, the current follows the drive as if the string were a resistor
    with no knee. The loop is slower by as much."""
    stage, current_a = stage_at(bench, bench.get("supply_v")), goal_a(bench)
    if stage.flowing(_NEAR_ZERO * current_a, switching_hz(bench)) == 1:
        return 1
    return max(1, stage.knee_v / (current_a * stage.on_ohm) / 8)


def settle(bench: Bench) -> Trace:
    """Run until the light is near its goal and has stopped moving.

    Each bucket of the trace spans eight switching cycles, which leaves the ripple out.
    """
    if not (bench.get("ena") and bench.get("pwm") and pdim_share(bench)):
        raise NotApplicable("the straps keep the light off")
    full_a, share = goal_a(bench), pdim_share(bench)
    near_a = full_a * (0.1 * share + (0.02 + _unplanned_loss(bench)) * (share < 1))
    goal = full_a * share * flowing(bench)
    step_s = _whole_periods_s(bench, 3 * lag_s(bench) * _slowness(bench))
    steps: list[Trace] = []
    last = math.inf
    while len(steps) * step_s < _LONGEST_START_S:
        steps.append(bench.run(step_s, resolution_s=8 / switching_hz(bench)))
        last, before = steps[-1].mean("light"), last
        if abs(last - goal) < near_a and abs(last - before) < _STEADY * full_a:
            break
    return Trace.joined(steps)


def check_regulation(
    bench: Bench, name: str, *, share: float = 0.015, without: tuple[int, ...] = ()
) -> None:
    """Judge the string whose mean current is furthest from its goal."""
    trace, full_a, lit = run_periods(bench, 2e-3), goal_a(bench), pdim_share(bench)
    margin = full_a * (share if lit == 1 else max(share, 0.02))
    margin += full_a * _unplanned_loss(bench) * (lit < 1)
    goals = {n: lit * full_a * flowing(bench, n) for n in strings(bench)}
    errors = {n: abs(trace.mean(f"i_led{n}") - a) for n, a in goals.items() if n not in without}
    if errors:
        n = max(errors, key=errors.__getitem__)
        where = ", whose ripple reaches zero" if goals[n] < lit * full_a else ""
        low, high = goals[n] - margin, goals[n] + margin
        bench.check(
            f"{name}, worst string{where}", trace.mean(f"i_led{n}"), "A", low=low, high=high
        )


def check_overshoot(bench: Bench, name: str, trace: Trace) -> None:
    """A bucket that a step of :func:`settle` cut short may hold just the ripple's crest."""
    whole = trace.bounds[1:] - trace.bounds[:-1] > 7 / switching_hz(bench)
    peak = max(trace.means(f"i_led{n}")[whole].max() for n in strings(bench))
    bench.check(name, max(0, peak / goal_a(bench) - 1), "%", high=0.1)


def check_peak(bench: Bench, name: str, trace: Trace) -> None:
    bounds = led_bounds(bench)
    bench.check(name, max(trace.max(bound.net) for bound in bounds), "A", high=bounds[0].most)


def check_healthy(bench: Bench) -> None:
    """STATUS has been high from the moment that the board top left reset."""
    assert bench.result.overview
    bench.check("STATUS stayed high", bench.result.overview.min("status"), "", low=1, high=1)
