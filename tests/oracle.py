"""Expected answers from trying every state, in exact fractions. Shares no code with reltool."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import prod
from unittest.mock import patch

import reltool as rt


class Oracle:
    """Every answer about `works(set of working names)`, given {name: failure probability}."""

    def __init__(self, failure, works):
        self.failure = {name: Fraction(q) for name, q in failure.items()}
        self.names = frozenset(failure)
        states = [frozenset()]
        for name in sorted(failure):
            states += [state | {name} for state in states]
        self.table = {state: bool(works(state)) for state in states}

    @cached_property
    def paths(self):
        return {
            up
            for up, works in self.table.items()
            if works and not any(self.table[up - {name}] for name in up)
        }

    @cached_property
    def cuts(self):
        return {
            self.names - up
            for up, works in self.table.items()
            if not works and all(self.table[up | {name}] for name in self.names - up)
        }

    def unreliability(self, **changed):
        failure = self.failure | {name: Fraction(q) for name, q in changed.items()}
        return sum(
            prod(1 - q if name in up else q for name, q in failure.items())
            for up, works in self.table.items()
            if not works
        )

    def reliability(self, **changed):
        return 1 - self.unreliability(**changed)


def transversals(sets):
    """The minimal sets that meet each of these, by Berge's method."""
    found = {frozenset()}
    for members in sets:
        kept = {old for old in found if not old.isdisjoint(members)}
        grown = set()
        for new in members:
            rivals = [old - {new} for old in kept if new in old]
            grown |= {old | {new} for old in found - kept if not any(x <= old for x in rivals)}
        found = kept | grown
    return found


@dataclass
class Case:
    """A network and a question. A link is (name, from, to, directed, failure or None if perfect).

    `nodes` maps every node to its failure or None, and `risks` a name to (members, failure).
    `terminals`, when given, replaces sources, targets and need. `limits` has keywords of `connect`,
    and `sizes` maps a link's name to its length and its weight.
    """

    nodes: dict
    links: list
    sources: list = field(default_factory=list)
    targets: list = field(default_factory=list)
    need: int = 1
    terminals: list | None = None
    risks: dict = field(default_factory=dict)
    limits: dict = field(default_factory=dict)
    sizes: dict = field(default_factory=dict)

    def network(self, number=float):
        net = rt.Network()
        for node, q in self.nodes.items():
            net.add_node(node, failure=None if q is None else number(q))
        for name, start, end, directed, q in self.links:
            failure = None if q is None else number(q)
            sizes = dict(
                zip(("length", "weight"), map(float, self.sizes.get(name, ())), strict=False)
            )
            net.add_link(
                start,
                end,
                name=name,
                directed=directed,
                perfect=q is None,
                failure=failure,
                **sizes,
            )
        for name, (members, q) in self.risks.items():
            net.add_shared_risk(name, members, failure=number(q))
        return net

    def system(self, number=float):
        net = self.network(number)
        limits = {key: x if key == "max_links" else float(x) for key, x in self.limits.items()}
        if self.terminals is not None:
            return net.connect_all(self.terminals, **limits)
        return net.connect(self.sources, self.targets, need=self.need, **limits)

    @property
    def failure(self):
        own = {link[0]: link[4] for link in self.links} | self.nodes
        shared = {name: q for name, (_, q) in self.risks.items()}
        return {name: q for name, q in (own | shared).items() if q is not None}

    def reached(self, starts, up):
        down = set(self.failure) - up
        for name, (members, _) in self.risks.items():
            if name in down:
                down |= set(members)
        if self.limits:
            routes = (route for route in self.routes if route[0][0] in starts)
            return {nodes[-1] for nodes, links in routes if down.isdisjoint(nodes + links)}
        arcs = [(a, b) for name, a, b, _, _ in self.links if name not in down]
        arcs += [(b, a) for name, a, b, one_way, _ in self.links if not (one_way or name in down)]
        seen = set(starts) - down
        while more := {b for a, b in arcs if a in seen} - down - seen:
            seen |= more
        return seen

    @cached_property
    def routes(self):
        """The nodes and the links of every simple route that meets the limits."""
        arcs = [(name, a, b) for name, a, b, _, _ in self.links]
        arcs += [(name, b, a) for name, a, b, one_way, _ in self.links if not one_way]
        found = [((node,), ()) for node in self.nodes]
        for nodes, links in found:
            for name, a, b in arcs:
                if a == nodes[-1] and b not in nodes and self.meets_limits((*links, name)):
                    found.append(((*nodes, b), (*links, name)))
        return found

    def meets_limits(self, links):
        if not self.limits:
            return True
        length, weight = (sum(self.sizes.get(name, (0, 0))[i] for name in links) for i in (0, 1))
        totals = {"max_links": len(links), "max_length": length, "max_weight": weight}
        return all(totals[key] <= most for key, most in self.limits.items())

    def works(self, up):
        if self.terminals is not None:
            return all(self.reached([node], up) >= set(self.terminals) for node in self.terminals)
        return len(self.reached(self.sources, up) & set(self.targets)) >= self.need

    @cached_property
    def oracle(self):
        return Oracle(self.failure, self.works)


@dataclass
class Compound:
    """At least `need` of some parts work. A part is a name, a Case or a Compound."""

    need: int
    parts: list
    probabilities: dict = field(repr=False)

    def system(self, number=float):
        parts = [
            rt.series(part, failure=number(self.probabilities[part]))
            if isinstance(part, str)
            else part.system(number)
            for part in self.parts
        ]
        if len(parts) == 2:
            return parts[0] & parts[1] if self.need == 2 else parts[0] | parts[1]
        return rt.k_of_n(self.need, parts)

    @property
    def failure(self):
        found = {}
        for part in self.parts:
            found |= {part: self.probabilities[part]} if isinstance(part, str) else part.failure
        return found

    @property
    def risks(self):
        nested = [part.risks for part in self.parts if not isinstance(part, str)]
        return {name: risk for risks in nested for name, risk in risks.items()}

    def works(self, up):
        # A risk strikes its members also where they stand as blocks.
        up = up.difference(
            *(members for name, (members, _) in self.risks.items() if name not in up)
        )
        working = [part in up if isinstance(part, str) else part.works(up) for part in self.parts]
        return sum(working) >= self.need

    @cached_property
    def oracle(self):
        return Oracle(self.failure, self.works)


@dataclass
class Listed:
    """A list of paths or of cuts. Its system is one gate, as if the list were a long one."""

    kind: str
    sets: list

    def system(self, number=float):
        failure = {name: number(q) for name, q in self.failure.items()}
        with patch("reltool.given_sets._MOST_MEMBERS_AS_GATES", -1):
            return getattr(rt.System, f"from_{self.kind}")(self.sets, failure)

    @property
    def failure(self):
        return {name: Fraction(ord(name) % 13 + 1, 16) for row in self.sets for name in row}

    def works(self, up):
        if self.kind == "paths":
            return any(up.issuperset(path) for path in self.sets)
        return all(up.intersection(cut) for cut in self.sets)

    @cached_property
    def oracle(self):
        return Oracle(self.failure, self.works)
