"""The error that users see, and the phrases that messages share."""

import difflib
from collections import Counter
from collections.abc import Iterable, Sequence


class TroncoError(ValueError):
    """Base of every error that a user can cause."""


def joined(names: Sequence[str], last: str = "and") -> str:
    """Join names for a sentence, without quotes: ``a, b and c``."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {last} {names[-1]}"


def listing(names: Iterable[object], limit: int = 6, last: str = "and") -> str:
    """Quote names for a sentence: ``'a', 'b' and 'c'``, cut short after `limit`."""
    quoted = [repr(str(name)) if isinstance(name, str) else str(name) for name in names]
    if len(quoted) > limit:
        return f"{', '.join(quoted[:limit])} and {len(quoted) - limit:,} more"
    return joined(quoted, last) or "none"


def suggestion(name: object, known: Iterable[object]) -> str:
    """Return a sentence that offers the nearest known name, or a few names if none is near."""
    folded = {str(candidate).casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.7)
    if close:
        return f"Did you mean {listing([folded[close[0]]])}?"
    return f"It has {listing(folded.values())}."


def refuse_repeats(what: str, names: Iterable[str], advice: str) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise TroncoError(f"Repeated {what}: {listing(repeated)}. {advice}")
