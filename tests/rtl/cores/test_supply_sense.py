import numpy as np
import pytest

from backlit import ParameterError
from backlit.cores import SupplySense
from backlit_sim import compile_gateware
from backlit_sim.equivalence.lockstep import Player

CLOCK_HZ = 100e3
VALUES = {"clock_hz": CLOCK_HZ, "full_v": 30, "usual_v": 12, "lockout_v": 6, "resume_v": 7}


@pytest.fixture
def hold():
    """Holds the supply at so many volts, or the pin at 0; gives ``present`` and ``reading``."""
    player = Player(compile_gateware(SupplySense(**VALUES)))

    def play(volts, seconds):
        level = 0 if volts is None else round(256 + 128 * volts)
        present, _, reading = player.play(np.full((round(seconds * CLOCK_HZ), 1), level)).T
        return present, reading

    return play


def test_a_grounded_pin_is_the_usual_supply(hold):
    present, reading = hold(None, 1e-3)
    assert present[2:].all() and set(reading) == {12 * 128}


def test_thresholds_and_delays(hold):
    assert not hold(0, 5e-3)[0].any() and not hold(6.99, 5e-3)[0].any()
    assert 1e-3 <= hold(7, 5e-3)[0].argmax() / CLOCK_HZ <= 4e-3
    assert hold(6, 5e-3)[0].all()
    present, reading = hold(5.99, 5e-3)
    assert (list(present[:4]), reading[-1]) == ([1, 1, 1, 0], 12 * 128)
    assert not hold(6.5, 5e-3)[0].any()


@pytest.mark.parametrize(("volts", "counts"), [(7, 896), (21.5, 2752), (29.99, 3839), (50, 3839)])
def test_the_reading(hold, volts, counts):
    assert hold(volts, 1e-4)[1][-1] == counts


def test_a_supply_that_is_there_from_the_first_is_believed_at_once(hold):
    assert hold(7, 5e-3)[0][3:].all()


def test_a_bouncing_plug_starts_nothing(hold):
    hold(0, 1e-4)
    for _ in range(20):
        assert not hold(12, 0.9e-3)[0].any() and not hold(0, 1e-5)[0].any()
    assert hold(12, 4e-3)[0][-1]


def test_a_supply_that_each_start_pulls_down_is_tried_ever_more_slowly(hold):
    starts, now_s = [], 0
    while now_s < 4:
        now_s += 1e-3
        if hold(12, 1e-3)[0][-1]:
            starts.append(now_s)
            hold(3, 1e-4)
    gaps = np.diff(starts)
    assert (gaps[:6] < 5e-3).all() and len(gaps) >= 10
    assert ((gaps[7:] > 0.5) & (gaps[7:] < 1)).all()
    hold(12, 7)
    for _ in range(6):
        hold(0, 1e-3)
        assert hold(12, 4e-3)[0][-1]


def test_a_reading_that_dies_is_a_loss_and_not_a_grounded_pin(hold):
    assert hold(12, 5e-3)[0][-1]
    assert not hold(None, 0.5e-3)[0][3:].any()


def test_a_reading_that_falls_slowly_rises_at_once():
    player = Player(compile_gateware(SupplySense(**VALUES, fall_s=4 * 3840 / CLOCK_HZ)))
    levels = [256 + 2560] * 10 + [256 + 1280] * 400 + [256 + 3000] * 5
    reading = player.play(np.array(levels)[:, None]).T[2]
    assert (reading[9], reading.min(), reading[-1]) == (2560, 1536, 3000)
    assert reading[10:410].min() == pytest.approx(2560 - 400 / 4, abs=2)


def test_a_usual_supply_beyond_the_scale_is_refused():
    with pytest.raises(ParameterError, match="usual_v: 31 V is not from 6 V to under 30 V"):
        SupplySense(**VALUES | {"usual_v": 31})
