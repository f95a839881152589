"""Slopes from figures at designs a step apart, and whether they hold on both sides.

Every array has the figures along its first axis, and the parameters along its second.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, Mask

MULTIPLES = (-2, -1, 1, 2)
"""Of the step, for the designs beside the one that is asked about."""
_SAME_SLOPE = 1e-3
"""Two slopes that differ by less than this share are one."""
_SAME_BEND = 0.1
_CONFIRMED_WITHIN = 1e-2


@dataclass(frozen=True)
class Sides:
    """The slopes ``below`` and ``above`` the design. One is NaN if that side has no design."""

    below: Array
    above: Array
    smooth: Mask
    """Then the two are the same."""

    def confirmed(self, figures: Array, steps: Array, noise: float) -> Sides:
        """The ``figures`` reach three steps each way. A slope from the second interval has to hold in the third."""
        slopes = np.diff(figures) / steps[:, None]
        blur = noise * abs(figures[..., 3]) / steps

        def kept(slope: Array, near: Array, far: Array, farther: Array) -> Array:
            holds = _agree(near, far, blur) | (abs(farther - far) <= _CONFIRMED_WITHIN * abs(far) + blur)
            return np.where(self.smooth | holds, slope, np.nan)

        below = kept(self.below, slopes[..., 2], slopes[..., 1], slopes[..., 0])
        above = kept(self.above, slopes[..., 3], slopes[..., 4], slopes[..., 5])
        return Sides(below, above, self.smooth)


def needs_confirming(figures: Array, steps: Array, noise: float) -> Mask:
    """Whether the two intervals of a side disagree. The ``figures`` are as for :func:`sides_of`."""
    far_below, near_below, near_above, far_above = np.moveaxis(np.diff(figures) / steps[:, None], -1, 0)
    blur = noise * abs(figures[..., 2]) / steps
    below = ~_agree(near_below, far_below, blur) & ~np.isnan(far_below)
    above = ~_agree(near_above, far_above, blur) & ~np.isnan(far_above)
    disagree: Mask = below | above
    return disagree


def sides_of(figures: Array, steps: Array, noise: float) -> Sides:
    """The last axis has the figures from two steps below the design to two steps above it.

    ``noise`` is the share of a figure that means nothing.
    A curve bends as much at the design as one step away. A kink or a jump within a step of the design bends it more
    there, and then only the outer intervals have slopes that belong to one side.
    """
    far_below, near_below, near_above, far_above = np.moveaxis(np.diff(figures) / steps[:, None], -1, 0)
    blur = _SAME_SLOPE * np.fmax(abs(near_below), abs(near_above)) + noise * abs(figures[..., 2]) / steps
    bend, bend_below, bend_above = near_above - near_below, near_below - far_below, far_above - near_above
    bends_alike = np.maximum(abs(bend - bend_below), abs(bend - bend_above)) <= blur + _SAME_BEND * abs(bend)

    inner, outer = (near_below + near_above) / 2, (far_below + far_above) / 2
    central = np.where(bends_alike, inner + (inner - outer) / 6, inner)  # Richardson's extrapolation
    smooth = bends_alike | (abs(bend) <= blur)
    below, above = _of_one_side(near_below, far_below), _of_one_side(near_above, far_above)
    return Sides(np.where(smooth, central, below), np.where(smooth, central, above), smooth)


def _of_one_side(near: Array, far: Array) -> Array:
    """If the two intervals agree, the kink is not in them, and their slopes lead on to that at the design."""
    return np.where(_agree(near, far), near + (near - far) / 2, far)


def _agree(near: Array, far: Array, blur: Array | float = 0.0) -> Mask:
    return abs(near - far) <= _SAME_SLOPE / 2 * abs(far) + blur
