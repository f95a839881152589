import base64
import re
import zlib

import numpy as np
import pytest
from helpers import MODELS

import exergon
from exergon.report import packing, timelines


@pytest.mark.parametrize("hour", [0, 77, 498, 499])
def test_a_line_of_too_many_periods_keeps_its_peak_and_its_trough(monkeypatch, grid, hour):
    monkeypatch.setattr(timelines, "_MOST_POINTS", 75)
    values = np.full(500, 5.0)
    values[[hour, 300, 301]] = 9.0, 1.0, np.nan
    shown = timelines.Axis(grid).line("demand", values, "red")["y"]
    assert (len(shown), max(shown), min(shown)) == (72, 9.0, 1.0)
    assert abs(shown.index(9.0) - hour // 7) <= 1


def test_daily_means_of_heat_come_with_the_peaks(monkeypatch, grid):
    monkeypatch.setattr(timelines, "_MANY_DAYS", 5)
    peaks = exergon.figures(grid)["Over time 2"].data[-1]
    demand = grid.tables["periods"]["demand"]
    assert list(peaks.y) == pytest.approx(list(demand.groupby(demand.index // 24).max()), rel=1e-4)


@pytest.fixture(scope="module")
def grid():
    return exergon.run(MODELS / "ring-grid-year.yaml", {"periods.count": 500})


def test_a_large_page_has_its_largest_figures_compressed_whole(monkeypatch):
    small, large = "[1]", str([0.5] * 2000)
    page = "".join(f'<p><script type="application/json">{text}</script>' for text in (small, large))
    assert packing.packed(page) == page
    monkeypatch.setattr(packing, "MOST_BYTES", 1000)
    page = packing.packed(page)
    assert len(page) < 1000 and f">{small}<" in page
    assert zlib.decompress(base64.b64decode(re.search(r'zlib">(.*?)<', page)[1])).decode() == large
