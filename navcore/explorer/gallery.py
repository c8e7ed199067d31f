"""The problems on the explorer's menu."""

from navcore.explorer.answer import Request
from navcore.model.constraints import Banks, Island
from navcore.model.controls import Disc
from navcore.model.flow import Flow
from navcore.paper.examples import paper_example
from navcore.paper.published import classics


def gallery() -> dict[str, Request]:
    """The paper's examples, some that break its assumptions, and the classics of the field."""
    tidal, classic = paper_example(2), classics()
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
        "Crossing a river to its far bank": classic["river crossing"],
        "A harbour with a breakwater": classic["harbour"],
        "The Rankine vortex": classic["Rankine vortex"],
        "A jet with sharp edges": classic["sharp jet"],
        "The double gyre": classic["double gyre"],
        "Four vortices in open water": classic["four vortices"],
        "The brachistochrone": classic["brachistochrone"],
    }
    return {name: Request(problem) for name, problem in problems.items()}
