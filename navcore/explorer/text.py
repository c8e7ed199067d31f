"""The page's words, as HTML. Whatever comes from a problem is escaped."""

from collections.abc import Iterable
from html import escape

from navcore.explorer.answer import Answer, Curve
from navcore.explorer.charts import COMPONENT_COLOURS

_HINT = "Move a slider, type a formula, or drag A or B; click an extremal to select it."


def headline(answer: Answer | None) -> str:
    if answer is None:
        return '<div class="navcore-headline">No route yet</div>'
    label, best = "Fastest" if answer.field.complete else "Fastest found", answer.field.optimal
    return (
        f'<div class="navcore-headline">{label}: <b class="navcore-optimum">{time(best.time)}</b> '
        f"<span>{escape(best.route)}</span></div>"
    )


def time(value: float) -> str:
    return f"{value:#.7g}".removesuffix(".")


def table_head(answer: Answer) -> str:
    count = len(answer.field.extremals)
    listed = f"{count} extremal{'s' * (count != 1)} within the horizon {answer.field.horizon:.6g}"
    if answer.request.fastest_only:
        listed = "Slower extremals are not sought"
    elif len(answer.curves) < count:
        listed += f"; the first {len(answer.curves)} are shown"
    return (
        f'<div class="navcore-aside">{listed}</div>'
        '<div class="navcore-row navcore-header"><i></i><span>time</span><span>θ</span>'
        "<span>route</span></div>"
    )


def rows(curves: Iterable[Curve]) -> str:
    return "".join(
        f'<div class="navcore-row"><i style="background: {curve.colour}"></i>'
        f"<span>{time(curve.extremal.time)}</span><span>{curve.extremal.theta:.4f}</span>"
        f"<span>{escape(curve.extremal.route)}{' (family)' * curve.extremal.family}</span></div>"
        for curve in curves
    )


def chart_key() -> str:
    first, second = (f'<i style="border-color: {colour}"></i>' for colour in COMPONENT_COLOURS)
    return (
        f'<div class="navcore-aside navcore-key">{first} u₁, ψ₁ {second} u₂, ψ₂ '
        '<i class="navcore-junction"></i> junction</div>'
    )


def standing(answer: Answer) -> str:
    """What qualifies an answer, or that nothing does."""
    if answer.cautions:
        return notice("caution", answer.cautions)
    return notice(
        "calm", [f"The search is complete, and the paper's assumption (H) holds. {_HINT}"]
    )


def notice(kind: str, sentences: Iterable[str]) -> str:
    """Sentences in a box. `kind` is "error", "caution" or "calm"."""
    role = "alert" if kind == "error" else "status"
    return "".join(
        f'<div class="navcore-notice navcore-{kind}" role="{role}">'
        f"{escape(sentence[:1].upper() + sentence[1:])}</div>"
        for sentence in sentences
    )
