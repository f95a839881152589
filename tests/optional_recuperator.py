"""The plant of plants/optional-recuperator.yaml, by hand."""

import math


def cost_rate(ratio, recuperated, reheated, exchanger_cost=60, generator=0.95):
    """EUR/h; infinite where the exhaust is too cold for the recuperator."""
    exponent = 0.4 / 1.4
    compressed = 300 * (1 + (ratio**exponent - 1) / 0.86)
    stages = 1 + reheated
    drop = 1250 * 0.88 * (1 - ratio ** (-exponent / stages))
    recovered = 0.8 * (1250 - drop - compressed) * recuperated
    if recovered < 0:
        return math.inf
    heat = 1250 - compressed - recovered + reheated * drop
    work = generator * (stages * drop - (compressed - 300))
    return 40 * 4 * heat / work + 5 * ratio + exchanger_cost * recuperated
