"""The currencies that a code, a sign or a name can mean, as sets of ISO 4217 codes."""

from functools import cache

Currencies = frozenset[str]

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN BRL CLP ARS COP"
_CROWNS = "DKK NOK SEK ISK"


def _by_word(table: dict[str, str]) -> dict[str, Currencies]:
    return {
        word: frozenset(codes.split()) for words, codes in table.items() for word in words.split()
    }


_NAMES = _by_word(
    {
        "$ dollar dollars": _DOLLARS,
        "usd us$ usdc usdt": "USD",
        "a$ au$": "AUD",
        "c$ ca$": "CAD",
        "nz$": "NZD",
        "nt$": "TWD",
        "r$": "BRL",
        "€ eur euro euros eurc": "EUR",
        "£ gbp pound pounds sterling": "GBP",
        "kr kroner kronor krona krone": _CROWNS,
        "zł zl złoty zloty": "PLN",
        "kč": "CZK",
        "forint": "HUF",
        "lei": "RON",
        "bgn lev leva": "BGN",
        "franc francs": "CHF",
        "¥": "JPY CNY",
        "yen 円": "JPY",
        "yuan rmb 元": "CNY",
        "₩": "KRW",
        "₹ rs rupees": "INR",
        "₺ tl": "TRY",
    }
)
_HUNDREDTHS = _by_word(
    {
        "¢ c ct cts cent cents centimes céntimos centavos centesimi": f"EUR CHF ZAR {_DOLLARS}",
        "snt senttiä senti eurocent eurocents eurct": "EUR",
        "usc": "USD",
        "p pence penny gbx": "GBP",
        "øre öre ore oere": _CROWNS,
        "gr grosz groszy grosze": "PLN",
        "rp rappen": "CHF",
        "paise": "INR",
    }
)


@cache
def currencies_named(word: str) -> Currencies:
    """Empty if the word is no currency."""
    if (key := word.lower()) in _NAMES or len(key) != 3:
        return _NAMES.get(key, frozenset())
    import pycountry  # Slow to load, and most files need none of it.

    return frozenset([key.upper()] if pycountry.currencies.get(alpha_3=key) else [])


def hundredth_of(word: str) -> Currencies:
    """The currencies of which the word, such as "pence", names a hundredth."""
    return _HUNDREDTHS.get(word.lower(), frozenset())
