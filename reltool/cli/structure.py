"""The commands on a system's logic: ``duality``, ``fault-tree``, ``formula`` and ``route``."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from reltool.cli.model import (
    Model,
    any_question_options,
    memory_option,
    model_options,
    question_options,
    what_if_options,
)
from reltool.cli.options import at_most_one, command, flag, json_option, option, refuse
from reltool.cli.output import Form, write, write_answer, write_json, write_verdict
from reltool.model.doubt_warnings import warn_of_doubts
from reltool.model.probabilities import exact_failures
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, TooLargeError, listed
from reltool.studies.summary_text import entry
from reltool.system import System, problem_of

if TYPE_CHECKING:
    from reltool.duality import Verdict
    from reltool.paths.routes import By
    from reltool.symbolic.fault_tree.gate import Gate


@command(
    "duality",
    "Check that the path sets and cut sets match each other.",
    """
    reltool example bridge
    reltool duality bridge.csv -s s -t t
    reltool paths bridge.csv -s s -t t > paths.txt
    reltool cuts bridge.csv -s s -t t > cuts.txt
    reltool duality --paths paths.txt --cuts cuts.txt
    """,
)
@option("--paths", metavar="FILE", help="Your own minimal path sets: one per line, or JSON.")
@option("--cuts", metavar="FILE", help="Your own minimal cut sets, in the same form.")
@json_option
@model_options(memory_option, any_question_options, required=False)
def duality(model: Model, form: Form, paths: str | None, cuts: str | None) -> None:
    """Check that the minimal path sets and the minimal cut sets describe the same system.

    They do if the cut sets are exactly the minimal transversals (hitting sets) of the path sets.
    If not, the command prints a set that is wrong or missing, and exits with status 1.

    For a MODEL, the sets are also checked against the model by an independent method, which the
    result names. Instead of a MODEL, you can give two lists in the form that 'reltool paths' and
    'reltool cuts' print.
    """
    if model.files:
        refuse("replaces the model, so there can be no MODEL", paths=paths, cuts=cuts)
        verdict = model.system().check_duality()
    elif paths is None or cuts is None:
        raise click.UsageError("give a MODEL, or both --paths and --cuts")
    else:
        from reltool.duality import check_duality
        from reltool.formats.text.set_lists import read_sets

        refuse("needs a MODEL", **model.options)
        verdict = check_duality(read_sets(paths, "paths"), read_sets(cuts, "cuts"))
    write_verdict(form, verdict_fields(verdict), [str(verdict)], passed=verdict.dual)


def verdict_fields(verdict: Verdict) -> dict[str, Any]:
    if (witness := verdict.witness) is None:
        return {"dual": verdict.dual, "check": verdict.check, "witness": None}
    return {
        "dual": verdict.dual,
        "check": verdict.check,
        "witness": {
            "kind": witness.kind,
            "members": sorted(witness.members),
            "other": None if witness.other is None else sorted(witness.other),
            "message": str(witness),
        },
    }


@command(
    "fault-tree",
    "Print the simplified fault tree and its cut sets.",
    """
    reltool example bridge
    reltool fault-tree bridge.csv -s s -t t
    reltool fault-tree bridge.csv -s s -t t --dot > tree.dot
    """,
)
@flag("--gates", help="Print only the gates, without expanding them into cut sets.")
@flag("--dot", help="Print the tree in Graphviz's DOT language.")
@json_option
@model_options(any_question_options)
def fault_tree(model: Model, form: Form, gates: bool, dot: bool) -> None:
    """Print the simplified fault tree, and expand its gates into the minimal cut sets.

    Each basic event is the failure of one component.
    """
    from reltool.symbolic.fault_tree.printing import gates_text

    at_most_one(dot=dot, json=form == "json")
    tree = model.system().fault_tree()
    try:
        if form == "json":
            fields = {gate.name: _gate_fields(gate, not gates) for gate in tree.gates}
            write_json({"top": tree.top.name, "gates": fields})
        else:
            text = tree.to_dot() if dot else gates_text(tree) if gates else str(tree)
            write(f"{text.rstrip()}\n")
    except TooLargeError as error:
        raise TooLargeError(f"{error}, and --gates prints the tree alone") from None


def _gate_fields(gate: Gate, multiplied_out: bool) -> dict[str, Any]:
    return {
        "kind": gate.kind,
        "need": gate.need,
        "gates": [part.name for part in gate.inputs if not isinstance(part, str)],
        "events": [part for part in gate.inputs if isinstance(part, str)],
        "expression": list(map(sorted, gate.expression)) if multiplied_out else None,
        "cuts": list(map(sorted, gate.cuts)) if multiplied_out else None,
    }


@command(
    "formula",
    "Print the reliability as a polynomial.",
    """
    reltool example bridge
    reltool formula bridge.csv -s s -t t
    reltool formula bridge.csv -s s -t t --common --latex
    reltool formula bridge.csv -s s -t t --exact
    """,
)
@flag("--common", help="Use the same reliability p for every component.")
@flag("--latex", help="Print the formula as LaTeX.")
@flag(
    "--exact",
    help="Also evaluate the formula at the model's probabilities, as an exact fraction.",
    is_eager=True,
)
@json_option
@model_options(memory_option, any_question_options)
def formula(model: Model, form: Form, common: bool, latex: bool, exact: bool) -> None:
    """Print the system's reliability as a polynomial in the reliabilities of its components."""
    from reltool.symbolic.algebra.formula_text import as_latex, as_text

    system = model.system()
    problem_of(system).two_state("the formula")
    value = Fraction(system.reliability(failure=_as_written(system))) if exact else None
    expression = system.formula(common=common)
    text = (as_latex if latex and form == "text" else as_text)(expression, common)
    fields: dict[str, Any] = {"formula": text}
    if form == "json":
        fields["latex"] = as_latex(expression, common) if latex else None
        fields["coefficients"] = system.polynomial() if common else None
        fields["value"] = None if value is None else str(value)
    write_answer(form, fields, [text] if value is None else [text, f"= {value}"])


def _as_written(system: System) -> dict[str, Fraction]:
    """The failure probabilities as the decimals they were given in: 0.1 is 1/10."""
    exact = exact_failures(problem_of(system))
    if others := [name for name in system.components if name not in exact]:
        raise ModelError(
            f"--exact needs fixed probabilities, and there is none for {listed(others)}"
        )
    warn_of_doubts(problem_of(system))
    return exact


@command(
    "route",
    "Find the shortest or longest route.",
    """
    reltool example bridge
    reltool route bridge.csv -s s -t t
    reltool route bridge.csv -s s -t t --longest --json
    """,
)
@flag("--longest", help="Find the route with the greatest total instead.")
@option(
    "--by",
    type=click.Choice(["weight", "length", "links"]),
    help="What to add up along a route; lengths are in km. Default: weight, or links if the "
    "model has no weights.",
)
@json_option
@model_options(question_options, what_if_options)
def route(model: Model, form: Form, longest: bool, by: By | None) -> None:
    """Find the route with the least total weight that visits no node twice.

    Negative weights and negative cycles are allowed.
    """
    model.network("a route")
    system = model.system()
    found = system.longest_route(by=by) if longest else system.shortest_route(by=by)
    if found is None:
        write_answer(form, {"weight": None, "nodes": [], "links": []}, ["there is no route"])
        return
    nodes, links = list(map(label_of, found.nodes)), list(found.links)
    label, unit = ("Length", " km") if by == "length" else ("Weight", "")
    lines = [
        *entry(label, f"{found.weight:.15g}{unit}"),
        *entry("Nodes", " -> ".join(nodes)),
        *entry("Links", ", ".join(links) or "none"),
    ]
    write_answer(form, {"weight": found.weight, "nodes": nodes, "links": links}, lines)
