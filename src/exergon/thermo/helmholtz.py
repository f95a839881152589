"""A pure fluid's Helmholtz energy for whole arrays, from the coefficients in CoolProp's own data.

α = a / (R·T) is a function of δ = ρ / ρr and τ = Tr / T. All its derivatives here are by ln δ and ln τ.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from exergon.arrays import Array

_FAR_FROM_CRITICAL = 36.0
"""With this in its exponent, a term for the critical point is below round-off."""
_NO_WEIGHT = -600.0
"""The least exponent. Below it, results would be subnormal numbers, which are very slow."""
_CHUNK = 2048
"""Rows at a time, so that all terms of all rows stay in the processor's cache."""

Data = Mapping[str, Any]
"""A part of a fluid's JSON."""


class Energy(NamedTuple):
    """α and its derivatives, without the ideal gas's ln δ."""

    value: Array
    by_delta: Array
    by_tau: Array
    by_delta_twice: Array
    by_tau_twice: Array
    by_both: Array


class _Bell(NamedTuple):
    """1 / (β·(τ − γ)² + b), in the exponent of two terms for ammonia (Gao et al. 2023)."""

    beta: float
    gamma: float
    b: float

    def at(self, tau: Array) -> tuple[Array, Array, Array]:
        """With its first and second derivative."""
        value = 1 / (self.beta * (tau - self.gamma) ** 2 + self.b)
        rise = 2 * self.beta * (tau - self.gamma) * tau
        bend = rise + 2 * self.beta * tau**2
        return value, -rise * value**2, (2 * rise**2 * value - bend) * value**2


_Powers = tuple[tuple[float, float], ...]
"""Σ c·x^k, as the pairs (c, k)."""


class _Damping(NamedTuple):
    """What a term has in its exponent. Many terms share one."""

    of_delta: _Powers = ()
    of_tau: _Powers = ()
    bell: _Bell | None = None


class _Term(NamedTuple):
    """n·δ^d·τ^t·exp(damping)"""

    n: float
    d: float
    t: float
    damping: _Damping = _Damping()


class _Vibration(NamedTuple):
    """n·ln(c + d·exp(θ·τ)), of the ideal gas."""

    n: float
    theta: float
    c: float = 1.0
    d: float = -1.0


class Helmholtz:
    """Of the equation of state in ``data``, but for the a1 + a2·τ that sets the zeros of enthalpy and entropy.

    Raises ``NotImplementedError`` for a kind of term that it does not know.
    """

    def __init__(self, data: Data) -> None:
        self._terms: list[_Term] = []
        self._vibrations: list[_Vibration] = []
        self._critical: list[Data] = []
        self._of_log_tau = 0.0
        self._of_tau_log_tau = 0.0
        for part in data["alphar"]:
            self._read_residual(part)
        for part in data["alpha0"]:
            self._read_ideal(part)
        self._sum = _Sum(self._terms)
        self._vibration_columns = np.array(self._vibrations).reshape(-1, len(_Vibration._fields)).T

    def _read_residual(self, part: Data) -> None:
        kind = part["type"].removeprefix("ResidualHelmholtz")
        for term in _each(part):
            if kind == "NonAnalytic":
                self._critical.append(term)
            else:
                self._terms.append(_Term(term["n"], term["d"], term["t"], _damping(kind, term)))

    def _read_ideal(self, part: Data) -> None:
        match part["type"].removeprefix("IdealGasHelmholtz"):
            case "Lead" | "EnthalpyEntropyOffset":
                pass
            case "LogTau":
                self._of_log_tau += part["a"]
            case "CP0Constant":
                self._of_log_tau += part["cp_over_R"]
            case "CP0PolyT":
                for term in _each(part):
                    self._add_heat_capacity(term["c"] * part["Tc"] ** term["t"], term["t"])
            case "CP0AlyLee":
                constant, of_sinh, in_sinh, of_cosh, in_cosh = part["c"]
                self._of_log_tau += constant
                self._vibrations += [_Vibration(of_sinh, -2 * in_sinh / part["Tc"])] if of_sinh else []
                self._vibrations += [_Vibration(-of_cosh, -2 * in_cosh / part["Tc"], d=1.0)] if of_cosh else []
            case "Power":
                self._terms += [_Term(term["n"], 0.0, term["t"]) for term in _each(part)]
            case "PlanckEinstein":
                self._vibrations += [_Vibration(term["n"], -term["t"]) for term in _each(part)]
            case "PlanckEinsteinFunctionT":
                self._vibrations += [_Vibration(term["n"], -term["v"] / part["Tcrit"]) for term in _each(part)]
            case "PlanckEinsteinGeneralized":
                self._vibrations += [_Vibration(term["n"], term["t"], term["c"], term["d"]) for term in _each(part)]
            case unknown:
                raise NotImplementedError(unknown)

    def _add_heat_capacity(self, factor: float, power: float) -> None:
        """The term that adds factor / τ^power to cv / R."""
        if power == 0:
            self._of_log_tau += factor
        elif power == -1:
            self._of_tau_log_tau -= factor
        else:
            self._terms.append(_Term(-factor / (power * (power + 1)), 0.0, -power))

    def at(self, delta: Array, tau: Array) -> Energy:
        log_tau = np.log(tau)
        logarithms = np.array([np.log(delta), log_tau])
        chunks = [slice(first, first + _CHUNK) for first in range(0, len(tau), _CHUNK)]
        table = np.concatenate([self._sum.at(logarithms[:, rows], tau[rows]) for rows in chunks], axis=1)
        if self._critical:
            _add_critical_terms(table, self._critical, delta, tau)
        value, by_delta, by_tau, by_delta_twice, by_tau_twice, by_both = table
        value += self._of_log_tau * log_tau
        by_tau += self._of_log_tau
        if self._of_tau_log_tau:
            factor = self._of_tau_log_tau * tau
            value += factor * log_tau
            by_tau += factor * (log_tau + 1)
            by_tau_twice += factor * (log_tau + 2)
        if self._vibrations:
            n, theta, c, d = self._vibration_columns
            exponent = theta[:, None] * tau
            excited = d[:, None] * np.exp(exponent)
            whole = c[:, None] + excited
            rise = exponent * excited / whole
            value += n @ np.log(whole)
            by_tau += n @ rise
            by_tau_twice += n @ (rise * (1 + exponent - rise))
        return Energy(value, by_delta, by_tau, by_delta_twice, by_tau_twice, by_both)


def _each(part: Data) -> Iterator[Data]:
    """The coefficients of each term. The data have a list for each coefficient."""
    lists = {name: values for name, values in part.items() if isinstance(values, list)}
    for values in zip(*lists.values(), strict=True):
        yield dict(zip(lists, values, strict=True))


def _damping(kind: str, term: Data) -> _Damping:
    match kind:
        case "Power":
            return _Damping(_falling(term["l"]))
        case "Lemmon2005":
            return _Damping(_falling(term["l"]), _falling(term["m"]))
        case "Exponential":
            return _Damping(((-term["g"], term["l"]),))
        case "DoubleExponential":
            return _Damping(((-term["gd"], term["ld"]),), ((-term["gt"], term["lt"]),))
        case "Gaussian":
            return _Damping(_square(-term["eta"], term["epsilon"]), _square(-term["beta"], term["gamma"]))
        case "GaoB":
            return _Damping(_square(term["eta"], term["epsilon"]), bell=_Bell(term["beta"], term["gamma"], term["b"]))
    raise NotImplementedError(kind)


def _falling(power: float) -> _Powers:
    """−x^power. A power of zero stands for no damping."""
    return ((-1.0, power),) if power else ()


def _square(factor: float, centre: float) -> _Powers:
    """factor·(x − centre)²"""
    return (factor, 2.0), (-2 * factor * centre, 1.0), (factor * centre**2, 0.0)


class _Sum:
    """Of terms, as products of matrices.

    A term's logarithm is linear in a few *features* of the state: ln δ, ln τ, powers of δ and τ, and the bells. With u
    for the derivative of its damping by ln δ, a term's derivative is the term times d + u. So for each damping, the
    sums of its terms with the weights 1, d, t, d², t² and d·t are all that is needed.
    """

    def __init__(self, terms: list[_Term]) -> None:
        dampings = list(dict.fromkeys(term.damping for term in terms))
        powers = [(k, 0.0) for damping in dampings for _, k in damping.of_delta]
        powers += [(0.0, k) for damping in dampings for _, k in damping.of_tau]
        powers = list(dict.fromkeys(powers))
        self._powers = np.array(powers, dtype=float).reshape(-1, 2)
        self._bells = [damping.bell for damping in dampings if damping.bell]

        # Dampings × features, for the damping itself, for its two first derivatives and for the two second ones.
        logarithms = 2
        first_bell = logarithms + len(powers)
        by_feature = np.zeros((5, len(dampings), first_bell + 3 * len(self._bells)))
        for row, damping in enumerate(dampings):
            parts: dict[tuple[float, float], float] = defaultdict(float)
            for c, k in damping.of_delta:
                parts[k, 0.0] += c
            for c, k in damping.of_tau:
                parts[0.0, k] += c
            for (d, t), c in parts.items():
                by_feature[:, row, logarithms + powers.index((d, t))] = c * np.array([1, d, t, d * d, t * t])
            if damping.bell:
                place = first_bell + 3 * self._bells.index(damping.bell)
                by_feature[[0, 2, 4], row, [place, place + 1, place + 2]] = 1.0
        self._damping_slopes = by_feature[1:].reshape(4 * len(dampings), -1)

        self._exponents = np.array([by_feature[0, dampings.index(term.damping)] for term in terms])
        self._exponents[:, :logarithms] = [(term.d, term.t) for term in terms]
        weights = np.zeros((len(Energy._fields), len(dampings), len(terms)))
        for column, (n, d, t, damping) in enumerate(terms):
            weights[:, dampings.index(damping), column] = n * np.array([1, d, t, d * d, t * t, d * t])
        self._weights = weights.reshape(-1, len(terms))

    def at(self, logarithms: Array, tau: Array) -> Array:
        """The parts of :class:`Energy` × rows, from ln δ and ln τ."""
        bells = [np.array(bell.at(tau)) for bell in self._bells]
        features = np.concatenate([logarithms, np.exp(self._powers @ logarithms), *bells])
        terms = self._exponents @ features
        np.exp(np.maximum(terms, _NO_WEIGHT, out=terms), out=terms)
        sums = (self._weights @ terms).reshape(len(Energy._fields), -1, len(tau))
        u, w, u_rise, w_rise = (self._damping_slopes @ features).reshape(4, -1, len(tau))

        # The product rule, in place.
        plain, by_delta, by_tau, by_delta_twice, by_tau_twice, by_both = sums
        by_delta_twice += u * by_delta + u_rise * plain
        by_tau_twice += w * by_tau + w_rise * plain
        by_both += u * by_tau
        by_delta += u * plain
        by_tau += w * plain
        by_delta_twice += u * by_delta
        by_tau_twice += w * by_tau
        by_both += w * by_delta
        return np.asarray(sums.sum(axis=1))


def _add_critical_terms(table: Array, terms: list[Data], delta: Array, tau: Array) -> None:
    """n·Δ^b·δ·ψ, which water and CO2 have (Wagner and Pruss 2002, eq. 6.6). They count only near the critical point.

    Δ = θ² + B·e^(2a), θ = 1 − τ + A·e^(1/β) and ψ = exp(−C·e² − D·(τ − 1)²), where e = |δ − 1|.
    """
    gentlest_c, gentlest_d = min(term["C"] for term in terms), min(term["D"] for term in terms)
    rows = np.flatnonzero(gentlest_c * (delta - 1) ** 2 + gentlest_d * (tau - 1) ** 2 < _FAR_FROM_CRITICAL)
    if not len(rows):
        return
    names = "n", "a", "b", "beta", "A", "B", "C", "D"
    n, a, b, beta, big_a, big_b, big_c, big_d = np.array([[term[name] for name in names] for term in terms]).T[
        ..., None
    ]
    delta, tau = delta[rows], tau[rows]
    denser, colder = delta - 1, tau - 1
    square = denser * denser
    log_square = np.log(square)

    # Δ, and its plain derivatives over Δ.
    k = 1 / beta
    in_theta = big_a * np.exp((k / 2 - 1) * log_square)
    in_distance = big_b * np.exp((a - 1) * log_square)
    theta = in_theta * square - colder
    theta_d = k * in_theta * denser
    distance = theta * theta + in_distance * square
    twice_inverse = 2 / distance
    by_d = (theta * theta_d + a * in_distance * denser) * twice_inverse
    by_dd = (theta_d * theta_d + k * (k - 1) * theta * in_theta + a * (2 * a - 1) * in_distance) * twice_inverse
    by_t = -theta * twice_inverse

    # The derivatives of the term's logarithm.
    u = 1 + delta * (b * by_d - 2 * big_c * denser)
    w = tau * (b * by_t - 2 * big_d * colder)
    u_rise = u - 1 + delta * delta * (b * (by_dd - by_d * by_d) - 2 * big_c)
    w_rise = w + tau * tau * (b * (twice_inverse - by_t * by_t) - 2 * big_d)
    mixed = -delta * tau * b * (theta_d * twice_inverse + by_d * by_t)

    value = n * delta * np.exp(b * np.log(distance) - big_c * square - big_d * colder * colder)
    factors = 1.0, u, w, u * u + u_rise, w * w + w_rise, u * w + mixed
    for column, factor in zip(table, factors, strict=True):
        column[rows] += (value * factor).sum(axis=0)
