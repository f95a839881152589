"""Times Exergon and a peer in turns, so that both meet the same load on the machine."""

import statistics
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Times:
    """Median seconds for the same job."""

    ours: float
    peer: float
    extra: dict | None = None


def timed(job, *arguments):
    start = time.perf_counter()
    answer = job(*arguments)
    return time.perf_counter() - start, answer


def agree(ours, peer, within):
    for name, expected in peer.items():
        if not abs(ours[name] - expected) <= within * abs(expected):
            raise SystemExit(f"The answers differ in {name}: {ours[name]:.8g} against the peer's {expected:.8g}.")


def race(ours, peer, rounds, within, warm_up=True, between=lambda inputs: None):
    """Each round is a list of inputs that neither has seen. The answers to every one must agree."""
    seconds = {ours: [], peer: []}
    for number, inputs in enumerate(rounds):
        runs = {ours: [timed(ours, each) for each in inputs]}
        between(inputs)
        runs[peer] = [timed(peer, each) for each in inputs]
        for (_, found), (_, expected) in zip(runs[ours], runs[peer], strict=True):
            agree(found, expected, within)
        if number or not warm_up:
            for job, results in runs.items():
                seconds[job] += [taken for taken, _ in results]
    return Times(*map(statistics.median, seconds.values()))
