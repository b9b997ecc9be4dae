"""Converts a sympy or pyeda expression to a system. It may use NOT, but must be monotone."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder
from reltool.model.problem import Problem, assemble
from reltool.runtime.errors import ModelError, import_extra
from reltool.symbolic.algebra.monotone import monotone_wire


class _Parsed(NamedTuple):
    """An operator with its arguments, or a named variable. ``identity`` detects repeats."""

    identity: Hashable
    operator: str
    arguments: Sequence[Any] = ()
    name: str = ""


# A pair of wires: one is true when a subexpression is true, and the other when it is false.
_Rails: TypeAlias = tuple[int, int]


def from_expression(expression: Any) -> Problem:
    """A problem with a component for each variable. True means that the component works.

    Raises ``ModelError`` if the function is not monotone, or if two variables have the same name.
    """
    parts = _in_order(expression, _parser_for(expression))
    names = [part.name for part, _ in parts if part.operator == "variable"]
    models = dict.fromkeys(names)
    if len(models) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise ModelError(f"two different variables are both named {twice!r}: rename one")

    def wire_up(builder: CircuitBuilder, wires: Mapping[str, int]) -> int:
        circuit = _with_negations_as_components(parts, wires)
        return monotone_wire(circuit, sorted(wires), builder)

    return assemble(models, wire_up)


def _parser_for(expression: Any) -> Callable[[Any], _Parsed]:
    libraries = {kind.__module__.partition(".")[0] for kind in type(expression).__mro__}
    if "pyeda" in libraries:
        return _parse_pyeda
    if "sympy" in libraries or isinstance(expression, bool):
        return _parse_sympy
    hint = ": build it from symbols, as text is never evaluated" * isinstance(expression, str)
    raise ModelError(f"expected a sympy or pyeda expression, not {type(expression).__name__}{hint}")


def _parse_sympy(part: Any) -> _Parsed:
    import sympy

    if part is True or part is sympy.true:
        return _Parsed(True, "and")
    if part is False or part is sympy.false:
        return _Parsed(False, "or")
    if isinstance(part, sympy.Symbol):
        return _Parsed(part, "variable", name=part.name)
    if not isinstance(part, sympy.logic.boolalg.BooleanFunction):
        raise ModelError(f"a sympy {type(part).__name__} is not a Boolean function of symbols")
    return _Parsed((id(part),), type(part).__name__.lower(), part.args)


def _parse_pyeda(part: Any) -> _Parsed:
    expr = import_extra("pyeda.boolalg.expr", "pyeda")
    bdd = import_extra("pyeda.boolalg.bdd", "pyeda")
    if isinstance(part, bdd.BinaryDecisionDiagram):
        part = part.node
    if part is expr.One or part is bdd.BDDNODEONE:
        return _Parsed("one", "and")
    if part is expr.Zero or part is bdd.BDDNODEZERO:
        return _Parsed("zero", "or")
    if isinstance(part, bdd.BDDNode):
        tested = bdd._VARS[part.root]
        return _Parsed(part, "ite", (expr.exprvar(tested.names, tested.indices), part.hi, part.lo))
    if isinstance(part, expr.Variable):
        return _Parsed(part, "variable", name=str(part))
    if isinstance(part, expr.Complement):
        return _Parsed(part, "not", (~part,))
    if not isinstance(part, expr.Operator):
        raise ModelError(f"convert the pyeda {type(part).__name__} to an expression first")
    return _Parsed(part.node.id(), part.ASTOP, part.xs)


def _in_order(top: Any, parse: Callable[[Any], _Parsed]) -> list[tuple[_Parsed, list[int]]]:
    """The distinct subexpressions, children first, each with the indices of its arguments."""
    parts: list[tuple[_Parsed, list[int]]] = []
    place: dict[Hashable, int] = {}
    pending: list[tuple[_Parsed, list[_Parsed] | None]] = [(parse(top), None)]
    while pending:
        part, arguments = pending.pop()
        if arguments is not None:
            place[part.identity] = len(parts)
            parts.append((part, [place[argument.identity] for argument in arguments]))
        elif part.identity not in place:
            arguments = list(map(parse, part.arguments))
            pending.append((part, arguments))
            pending += [(argument, None) for argument in reversed(arguments)]
    return parts


def _with_negations_as_components(
    parts: list[tuple[_Parsed, list[int]]], wires: Mapping[str, int]
) -> Circuit:
    """Push every NOT down to a variable. The negation of component i is component n + i."""
    builder = CircuitBuilder(2 * len(wires))
    rails: list[_Rails] = []
    for part, arguments in parts:
        if part.operator == "variable":
            rails.append((wires[part.name], len(wires) + wires[part.name]))
        else:
            rails.append(_applied(part.operator, [rails[at] for at in arguments], builder))
    return builder.finish(rails[-1][0])


def _applied(operator: str, inputs: Sequence[_Rails], builder: CircuitBuilder) -> _Rails:
    def negated(rails: _Rails) -> _Rails:
        return rails[1], rails[0]

    def both(*parts: _Rails) -> _Rails:
        return builder.all_of(part[0] for part in parts), builder.any_of(part[1] for part in parts)

    def either(*parts: _Rails) -> _Rails:
        return negated(both(*map(negated, parts)))

    def choice(test: _Rails, then: _Rails, otherwise: _Rails) -> _Rails:
        return either(both(test, then), both(negated(test), otherwise))

    match operator:
        case "and":
            return both(*inputs)
        case "or":
            return either(*inputs)
        case "not":
            return negated(*inputs)
        case "ite":
            return choice(*inputs)
        case "implies" | "impl":
            return either(negated(inputs[0]), inputs[1])
        case "equivalent" | "eq":
            return either(both(*inputs), negated(either(*inputs)))
        case "xor":
            return reduce(lambda odd, new: choice(new, negated(odd), odd), inputs, (NEVER, ALWAYS))
    raise ModelError(f"the operator {operator!r} is not supported: write it with And, Or and Not")
