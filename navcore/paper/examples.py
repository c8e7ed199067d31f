"""The paper's three examples, and what it reports of them."""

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
#: How many extremals it reports.
PAPER_COUNTS = {1: 4, 2: 4, 3: 7}
#: The bank that its optimum rides. It names none in example 3.
PAPER_BANKS = {1: "left bank", 2: "left bank"}

#: This goes with every verdict on example 2.
MISPRINT = (
    "Example 2 is misprinted in the paper. Its flow here, v1 = x1/4 + sin(pi*t)/2, is our reading, "
    "which the authors have not confirmed."
)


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
