"""Write a sympy expression as the text of a formula."""

import sympy
from sympy.printing.str import StrPrinter

from navcore.model.formula import Built
from navcore.support.errors import ProblemError


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Float(self, value: sympy.Expr) -> str:
        return repr(float(value))

    def _print_Exp1(self, _: sympy.Expr) -> str:
        return "exp(1)"

    def _print_Piecewise(self, choice: sympy.Expr) -> str:
        *cases, (last, otherwise) = choice.args
        if otherwise != sympy.true:
            raise ProblemError("a Piecewise needs a value everywhere; end it with (value, True).")
        opened = "".join(f"where({self._print(c)}, {self._print(v)}, " for v, c in cases)
        return f"{opened}{self._print(last)}{')' * len(cases)}"


def printed(expression: sympy.Basic) -> Built:
    """Symbols count by their names, whatever is assumed of them."""
    if expression.has(sympy.Derivative, sympy.Sum):
        expression = expression.doit()
    return Built(_Printer().doprint(expression))
