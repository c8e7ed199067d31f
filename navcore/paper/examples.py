"""The paper's three examples, and the travel times that it prints."""

from navcore.model.constraints import Banks
from navcore.model.flow import Flow
from navcore.model.problem import Problem
from navcore.support.errors import ProblemError

#: The horizon of our figures of these examples.
HORIZON = 6.0

#: The travel times in the paper's text, by example and by route.
PAPER_TIMES = {
    1: {"optimum": 3.43},
    2: {"optimum": 3.63, "right bank": 3.77},
    3: {"optimum": 3.19},
}


def paper_example(number: int) -> Problem:
    """Example 1, 2 or 3 of the paper, with its coefficients as named parameters.

    Example 2 is misprinted there. We infer v1 = x1/4 + sin(pi t)/2, which gives its times.
    """
    if number == 1:
        flow = Flow("spread*x1", "-shear*x1**2", spread=0.25, shear=1)
    elif number == 2:
        flow = Flow("spread*x1 + tide*sin(pi*t)", "-shear*x1**2", spread=0.25, shear=1, tide=0.5)
    elif number == 3:
        formulas = "spread*x1 + drift*x2", "-shear*x1**2 - tide*sin(pi*t/2)**2"
        flow = Flow(*formulas, spread=0.25, drift=0.1, shear=1, tide=0.5)
    else:
        raise ProblemError(f"the paper has examples 1, 2 and 3, not {number!r}.")
    return Problem(flow, start=(0, 0), goal=(-0.5, -6), constraints=[Banks(-1, 1)])
