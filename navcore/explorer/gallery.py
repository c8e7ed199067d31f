"""The problems on the explorer's menu."""

from navcore.explorer.answer import Request
from navcore.model.constraints import Banks, Island
from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.paper.examples import paper_example
from navcore.paper.published import PUBLISHED


def gallery() -> dict[str, Request]:
    """The paper's examples, then some that break its assumptions."""
    tidal = paper_example(2)
    printed = Flow("spread*x1 + tide*sin(pi*t/2)", "-shear*x1**2", spread=0.25, shear=1, tide=1)
    river = Flow("tide*sin(pi*t)", "-stream*(1 - x1**2)", stream=1, tide=0.5)
    land = Banks(-1, 1), Island((-1, -3), 0.4), Island((1, -3), 0.4)
    problems = {
        "Example 1: a steady current": paper_example(1),
        "Example 2: a tide": tidal,
        "Example 3: a pulsing current": paper_example(3),
        "Example 2 as its caption prints it": tidal.replace(flow=printed),
        "A river, fastest in the middle": tidal.replace(flow=river, start=(0.5, 0)),
        "Two headlands": tidal.replace(controls=Disc(1), constraints=land),
        "Four vortices in open water": PUBLISHED["four vortices"].problem,
    }
    return {name: Request(problem) for name, problem in problems.items()}
