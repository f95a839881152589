"""The names of money. A model has one currency, and an amount in another is refused."""

from __future__ import annotations

from dataclasses import dataclass

from exergon.errors import AmbiguousUnit, listing

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD")
_CROWNS = ("SEK", "NOK", "DKK")
_CODES = (
    *_DOLLARS,
    *_CROWNS,
    *"EUR GBP JPY CHF CNY INR PLN CZK HUF RON BGN ISK TRY RUB UAH BRL MXN ZAR KRW".split(),  # noqa: SIM905
)


@dataclass(frozen=True)
class _Coin:
    """So much of any of these ``currencies``. The first is meant where nothing else says."""

    currencies: tuple[str, ...]
    worth: float = 1.0


def _coins(names: str, *currencies: str, worth: float = 1.0) -> dict[str, _Coin]:
    return dict.fromkeys(names.split(), _Coin(currencies, worth))


_COINS = {
    **{code: _Coin((code,)) for code in _CODES},
    **_coins("€ Euro euro euros Euros", "EUR"),
    **_coins("$ dollar dollars", *_DOLLARS),
    **_coins("US$", "USD"),
    **_coins("£", "GBP"),
    **_coins("¥", "JPY", "CNY"),
    **_coins("RMB yuan", "CNY"),
    **_coins("₹ Rs", "INR"),
    **_coins("kr", *_CROWNS, "ISK"),
    **_coins("zł", "PLN"),
    **_coins("Kč", "CZK"),
}
_SMALL_COINS = {
    **_coins("€ct €c EURct eurocent eurocents", "EUR", worth=0.01),
    **_coins("p pence GBp GBX", "GBP", worth=0.01),
    **_coins("öre øre ore", *_CROWNS, worth=0.01),
    **_coins("Rp Rappen", "CHF", worth=0.01),
    **_coins("mill mills", "USD", worth=0.001),
}
_CENTS = ("c", "¢", "ct", "cts", "Ct", "cent", "cents", "Cent")
_PREFIXES = {"": 1.0, "c": 0.01, "k": 1e3, "M": 1e6, "MM": 1e6, "Mio": 1e6, "bn": 1e9, "G": 1e9}
_UNSURE_PREFIXES = ("m", "T", "t")
"""A million or a thousandth; a thousand in German and Swedish accounts."""


def currency_code(text: str) -> str:
    """``EUR`` for ``€``, and so on."""
    return _COINS[text].currencies[0] if text in ("€", "$", "£", "¥", "₹") else text


def worth_of(name: str, currency: str) -> float | None:
    """How much of ``currency`` is called ``name``; None if that is no money."""
    if name in _CENTS:
        return 0.01
    if name in _SMALL_COINS:
        return _checked(_SMALL_COINS[name], currency)
    for prefix in (*_PREFIXES, *_UNSURE_PREFIXES):
        rest = name.removeprefix(prefix)
        coin = _Coin((currency,)) if rest == currency else _COINS.get(rest)
        if coin is None or not name.startswith(prefix):
            continue
        if prefix in _UNSURE_PREFIXES:
            raise AmbiguousUnit(
                f"'{name}' is ambiguous as a unit: write k{rest} for thousands, or M{rest} for millions"
            )
        return _PREFIXES[prefix] * _checked(coin, currency)
    return None


def _checked(coin: _Coin, currency: str) -> float:
    if currency not in coin.currencies:
        meant = "USD" if "USD" in coin.currencies else listing(coin.currencies, "or")
        raise AmbiguousUnit(f"this is in {meant}, but the model's currency is {currency}")
    return coin.worth
