"""Comparisons, and what they mean as a number, as a choice and as a shore."""

import sympy

from navcore.model.calculus import applied, difference, negated, number

_Positive, _Not, _And = (sympy.Function(name) for name in ("Positive", "Not", "And"))


def is_condition(node: sympy.Expr) -> bool:
    return node.func in (_Positive, _Not, _And)


def compared(left: sympy.Expr, operator: str, right: sympy.Expr) -> sympy.Expr:
    """The condition `left operator right`, for <, <=, > or >=."""
    left, right = as_number(left), as_number(right)
    excess = difference(left, right) if operator in (">", "<=") else difference(right, left)
    return opposite(_Positive(excess)) if "=" in operator else _Positive(excess)


def opposite(condition: sympy.Expr) -> sympy.Expr:
    return _Not(condition)


def both(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    return _And(first, second)


def either(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    return opposite(both(opposite(first), opposite(second)))


def chosen(condition: sympy.Expr, if_true: sympy.Expr, if_false: sympy.Expr) -> sympy.Expr:
    first = condition.args[0]
    if condition.func == _Positive:
        return applied("Where", first, if_true, if_false)
    if condition.func == _Not:
        return chosen(first, if_false, if_true)
    return chosen(first, chosen(condition.args[1], if_true, if_false), if_false)


def as_number(expression: sympy.Expr) -> sympy.Expr:
    """A condition as 1 where it holds and 0 elsewhere; anything else as it is."""
    return chosen(expression, number(1), number(0)) if is_condition(expression) else expression


def as_level(expression: sympy.Expr) -> sympy.Expr:
    """A condition as a function that is below zero where it holds; anything else as it is."""
    return _level(expression, holds=True) if is_condition(expression) else expression


def _level(condition: sympy.Expr, holds: bool) -> sympy.Expr:
    if condition.func == _Positive:
        return negated(condition.args[0]) if holds else condition.args[0]
    if condition.func == _Not:
        return _level(condition.args[0], not holds)
    return applied("Max" if holds else "Min", *(_level(part, holds) for part in condition.args))
