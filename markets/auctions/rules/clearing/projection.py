"""The point nearest to 0 that meets linear conditions, by Goldfarb and Idnani's dual method.

It is dense and slow on a large book. But it needs no bounds, and copes with the nearly parallel
conditions of lopsided blocks, on which HiGHS's quadratic solver gives up or goes round in circles.
"""

from time import monotonic

import numpy as np

from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.clearing.matrix import Floats
from markets.auctions.rules.clearing.solver import RELATIVE_NOISE, STEPS_PER_LINE
from markets.common.solving import OutOfTime


def nearest_point(normals: Floats, least: Floats, noise: float, deadline: float) -> Floats:
    """Where `normals @ point >= least`. It takes in the worst condition, and drops slack ones."""
    point, pressure = np.zeros(normals.shape[1]), np.zeros(len(least))
    binding: list[int] = []
    entering = None
    for _ in range(STEPS_PER_LINE * len(point)):
        if monotonic() > deadline:
            raise OutOfTime("The time limit is reached.")
        lack = least - normals @ point
        if entering is None:
            beyond_noise = lack - noise - RELATIVE_NOISE * (np.abs(normals) @ np.abs(point))
            beyond_noise[binding] = 0
            if beyond_noise[entering := int(beyond_noise.argmax())] <= 0:
                return point
        # Moving along `direction` keeps the binding conditions, and eases their pressure.
        easing = np.linalg.lstsq(normals[binding].T, normals[entering], rcond=None)[0]
        direction = normals[entering] - easing @ normals[binding]
        if (length := np.linalg.norm(direction)) > RELATIVE_NOISE * (1 + np.abs(easing).sum()):
            to_meet = lack[entering] / length**2
        else:
            to_meet, direction = np.inf, np.zeros(len(point))
        eased = np.flatnonzero(easing > RELATIVE_NOISE)
        to_slacken = pressure[binding][eased] / easing[eased]
        if (step := min(to_meet, to_slacken.min(initial=np.inf))) == np.inf:
            break
        point += step * direction
        pressure[binding] -= step * easing
        pressure[entering] += step
        if step == to_meet:
            binding.append(entering)
            entering = None
        else:
            pressure[binding.pop(eased[to_slacken.argmin()])] = 0
    raise ClearingFailed("No prices fit the result.")
