import pytest
from drawn_designs import RANGES, assert_conserved, draw_designs, walks_there


@pytest.mark.parametrize(("off_design", "count"), [(False, 8), (True, 4)])
@pytest.mark.parametrize("plant", RANGES)
def test_a_design_balances_or_cannot_be_reached_from_a_neighbour(plant, off_design, count, monkeypatch):
    draws = draw_designs(plant, count, 1, off_design, monkeypatch)
    solved = [draw for draw in draws if draw.result]
    assert len(solved) > count / 3
    for draw in solved:
        assert_conserved(draw.result)
    for draw in draws:
        if draw.refusal:
            assert draw.refusal.path[0] in ("components", "streams", "off_design")
            assert not walks_there(draw, draws, steps=12), draw.changes


def test_the_walk_would_find_a_design_that_was_wrongly_refused(monkeypatch):
    base, other = draw_designs("gas-turbine", 1, 2, False, monkeypatch)
    assert other.result
    other.solves[-1][2] = None
    assert walks_there(other, [base], steps=12)
