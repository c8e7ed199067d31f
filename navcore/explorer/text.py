"""The page's words, as HTML. Whatever comes from a problem is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from navcore.search.results import Extremal, Field

_HINT = "Change any control, or drag A, B or the land on the map."
NO_ROUTE = '<div class="navcore-headline">No route yet<span></span></div>'


def headline(complete: bool, optimum: str, *details: str) -> str:
    label, more = "Fastest" if complete else "Fastest found", escape(" · ".join(details))
    return (
        f'<div class="navcore-headline">{label}: <b class="navcore-optimum">{escape(optimum)}</b> '
        f'<span title="{more}">{more}</span></div>'
    )


def time(value: float) -> str:
    return f"{value:#.7g}".removesuffix(".")


def summary(field: Field, drawn: int, fastest_only: bool) -> str:
    """The lines above the table."""
    count = len(field)
    listed = f"{count} extremal{'s' * (count != 1)} within the horizon {field.horizon:.6g}"
    if fastest_only:
        listed = "Slower extremals are not sought"
    elif drawn < count:
        listed += f"; the first {drawn} are shown"
    return (
        f'<div class="navcore-aside">{listed}</div>'
        '<div class="navcore-row navcore-header" aria-hidden="true"><i></i><span>time</span>'
        "<span>θ</span><span>route</span></div>"
    )


def rows(extremals: Sequence[Extremal], colours: Sequence[str], selected: int) -> str:
    """Each row is a radio button, so that a click or an arrow key selects it."""
    drawn = []
    for i, (extremal, colour) in enumerate(zip(extremals, colours, strict=True)):
        route = escape(extremal.route) + " (family)" * extremal.family
        drawn.append(
            f'<label class="navcore-row"><input type="radio" name="extremal" value="{i}" '
            f'data-key="{i}"{" checked" * (i == selected)}><i style="background: {colour}"></i>'
            f"<span>{time(extremal.time)}</span> <span>{extremal.theta:.4f}</span> "
            f'<span title="{route}">{route}</span></label>'
        )
    return "".join(drawn)


def standing(limits: Sequence[str], cautions: Sequence[str], calm: Sequence[str]) -> str:
    """What qualifies an answer; or, if nothing does, the verdict that opens `calm`.

    The rest of `calm` is shown in either case.
    """
    if doubts := [*(f"The search may be incomplete: {limit}" for limit in limits), *cautions]:
        return notice("caution", [*doubts, *calm[1:]])
    return notice("calm", calm if calm[1:] else [*calm, _HINT])


def notice(kind: str, sentences: Iterable[str]) -> str:
    """Sentences in a box. `kind` is "error", "caution" or "calm"."""
    role = ' role="alert"' * (kind == "error")
    words = " ".join(sentence[:1].upper() + sentence[1:] for sentence in sentences)
    return f'<div class="navcore-notice navcore-{kind}"{role}>{escape(words)}</div>'
