"""A formula typed at the shell, as a function. It is arithmetic alone, and is never run as code."""

import ast
from collections.abc import Callable

import numpy as np

from .._base.errors import DataError
from .._base.hints import Floats

_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("abs", "exp", "expm1", "log", "log1p", "sqrt")},
    "min": np.minimum,
    "max": np.maximum,
}


def as_formula(text: str, *variables: str) -> Callable[..., Floats]:
    def value_of(node: ast.expr, values: dict[str, Floats]) -> Floats:
        match node:
            case ast.Constant(int() | float() as number):
                return np.float64(number)
            case ast.Name(name) if name in values:
                return values[name]
            case ast.UnaryOp(operator, operand):
                return _OPERATORS[type(operator)](value_of(operand, values))
            case ast.BinOp(left, operator, right):
                return _OPERATORS[type(operator)](value_of(left, values), value_of(right, values))
            case ast.Call(ast.Name(name), given, []) if len(given) == _FUNCTIONS[name].nin:
                return _FUNCTIONS[name](*(value_of(each, values) for each in given))
        raise SyntaxError

    def function(*points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return value_of(tree, dict(zip(variables, points, strict=True))) + 0 * points[0]

    try:
        tree = ast.parse(text.strip().replace("^", "**"), mode="eval").body
        function(*np.ones(len(variables)))
    except (SyntaxError, KeyError, ValueError, OverflowError, RecursionError) as error:
        raise DataError(
            f"{text!r:.60} is no formula in {' and '.join(variables)}: use numbers, + - * / ^ and "
            f"{', '.join(_FUNCTIONS)}"
        ) from error
    return function
