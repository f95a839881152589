"""Temperature differences in a counter-flow heat exchanger."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

_SMALLEST_DIFFERENCE = 1e-6


def log_mean(one_end: float, other_end: float) -> float:
    """The logarithmic mean of two positive temperature differences, K."""
    excess = one_end / other_end - 1
    return other_end * (excess / math.log1p(excess) if excess else 1.0)


@dataclass(frozen=True)
class Profile:
    """One side's temperature in K along an exchanger, by the share of the heat passed since the cold end.

    ``kinks`` are the shares at which boiling or condensing starts or ends.
    """

    temperature: Callable[[float], float]
    kinks: Sequence[float] = ()
    samples: int = 2
    """Intervals per smooth stretch that it takes to see this side's curvature."""


def mean_difference(hot: Profile, cold: Profile) -> float:
    """The heat over UA, in K, with each stretch between two changes of phase taken as an exchanger of its own."""
    edges = sorted({0.0, 1.0, *hot.kinks, *cold.kinks})
    differences = [hot.temperature(share) - cold.temperature(share) for share in edges]
    means = (log_mean(*ends) for ends in pairwise(max(each, _SMALLEST_DIFFERENCE) for each in differences))
    resistance = sum((end - start) / mean for (start, end), mean in zip(pairwise(edges), means, strict=True))
    # Where the temperatures cross it goes on falling, so that a solver finds its way back.
    return 1 / resistance + min(min(differences) - _SMALLEST_DIFFERENCE, 0.0)


def pinch(hot: Profile, cold: Profile) -> float:
    """The smallest temperature difference, K."""

    def difference(share: float) -> float:
        return hot.temperature(share) - cold.temperature(share)

    edges = sorted({0.0, 1.0, *hot.kinks, *cold.kinks})
    samples = max(hot.samples, cold.samples)
    return min(_smallest(difference, start, end, samples) for start, end in pairwise(edges))


def _smallest(function: Callable[[float], float], start: float, end: float, samples: int) -> float:
    """The minimum on a smooth stretch: sampled, then refined by parabolas through the lowest points."""
    shares = [start + (end - start) * i / samples for i in range(samples)] + [end]
    points = {share: function(share) for share in shares}
    for _ in range(12):
        shares = sorted(points)
        lowest = min(range(len(shares)), key=lambda i: points[shares[i]])
        if end - start < 1e-9:
            break
        a, b, c = shares[min(max(lowest - 1, 0), len(shares) - 3) :][:3]
        slope = (points[b] - points[a]) / (b - a)
        curvature = ((points[c] - points[b]) / (c - b) - slope) / (c - a)
        vertex = (a + b - slope / curvature) / 2 if curvature > 0 else math.nan
        if not a < vertex < c or min(abs(vertex - share) for share in (a, b, c)) < 1e-5:
            break
        points[vertex] = function(vertex)
    return min(points.values())
