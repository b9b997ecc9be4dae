"""The duality check for a system that contains a flow."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reltool.duality import Verdict, check_duality
from reltool.exact import core
from reltool.methods import thresholds
from reltool.methods.method import DIAGRAM_GATES
from reltool.model.members import MemberNames, steps_up_in
from reltool.runtime.errors import ReltoolError

if TYPE_CHECKING:
    from reltool.methods.solver import Solver


def flow_duality(solver: Solver) -> Verdict:
    """Check that the path and cut sets are dual, then test them with maximum flows.

    If dual lists contain only true path sets and true cut sets, they define the system's function,
    so testing every set is a proof. Long lists are sampled. The maximum flows are computed in
    Python and share no code with the methods. Large families are compared as diagrams over the
    Boolean variables that encode the capacity levels.
    """
    problem, method = solver.problem, "diagram" if core.available() else "auto"
    families = solver.family("paths", method), solver.family("cuts", method)
    if not core.available() or sum(x.count() for x in families) <= thresholds.LISTED_VECTORS:
        if not (verdict := check_duality(*families)):
            return verdict
    else:
        from reltool.exact.diagrams.engine import Engine
        from reltool.exact.transversals import are_dual

        job = solver.lowered(DIAGRAM_GATES)
        if not are_dual(job.kept(Engine), job.max_memory):
            raise ReltoolError("the path sets and cut sets are not dual. This is a bug in reltool")
    circuit, is_whole = problem.circuit, True
    most = 1 + thresholds.TRIED_FLOW_INPUTS // (1 + sum(len(gate.inputs) for gate in circuit.gates))
    for family in families:
        members = MemberNames(problem, family.kind)
        component = dict(zip(members.names, members.components, strict=True))
        is_whole &= (is_short := family.count() <= most)
        for names in family if is_short else family.sample(most):
            down = {component[name] for name in names}
            if family.kind == "paths":
                down = set(range(circuit.component_count)) - steps_up_in(problem, down)
            if circuit.works(down) != (family.kind == "paths"):
                raise ReltoolError(
                    f"{sorted(names)} is not a {family.kind[:-1]} set. This is a bug in reltool"
                )
    return Verdict(True, None, "circuit" if is_whole else "sampled")
