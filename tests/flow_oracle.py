"""Expected answers about flows, from every state and every cut, in exact fractions."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise, product
from math import inf, prod

from hypothesis import strategies as st

import reltool as rt


@dataclass
class FlowCase:
    """A link is (name, from, to, directed). Without `loads` by node, any target will do.

    `capacity` gives a link's or a source's: a number, levels, or nothing. `failure` is of the
    links, nodes and `risks` that can fail.
    """

    links: list
    sources: list
    targets: list
    demand: Fraction
    capacity: dict = field(default_factory=dict)
    failure: dict = field(default_factory=dict)
    loads: dict = field(default_factory=dict)
    risks: dict = field(default_factory=dict)

    @cached_property
    def nodes(self):
        return sorted(
            {*self.sources, *self.targets, *(x for link in self.links for x in link[1:3])}
        )

    def network(self, number=float):
        def keywords(name):
            own = self.capacity.get(name, inf if name not in self.nodes else None)
            if isinstance(own, dict):
                return {"capacity": {float(level): number(p) for level, p in own.items()}}
            fails = {"failure": number(self.failure[name])} if name in self.failure else {}
            return {"capacity": own if own is None else float(own), **(fails or {"perfect": True})}

        net = rt.Network()
        for node in self.nodes:
            load = float(self.loads[node]) if node in self.loads else None
            net.add_node(node, source=node in self.sources, demand=load, **keywords(node))
        for name, start, end, directed in self.links:
            net.add_link(start, end, name=name, directed=directed, **keywords(name))
        for name, members in self.risks.items():
            net.add_shared_risk(name, members, failure=number(self.failure[name]))
        return net

    def system(self, number=float):
        if self.loads:
            return self.network(number).flow(demand=float(self.demand))
        return self.network(number).flow(self.sources, self.targets, float(self.demand))

    @cached_property
    def levels(self):
        """By component, the probability of each capacity that it can have."""
        levels = {x: {0: q, self.capacity.get(x, inf): 1 - q} for x, q in self.failure.items()}
        stated = {x: own for x, own in self.capacity.items() if isinstance(own, dict)}
        levels |= {x: {c: p for c, p in sorted(own.items()) if p} for x, own in stated.items()}
        return {name: own for name, own in sorted(levels.items()) if len(own) > 1}

    def cuts_of(self, state):
        """For each set of nodes on the sources' side: its cut, and its share of the load."""
        down = {name for name in self.failure if not state[name]}
        down |= {member for risk in down for member in self.risks.get(risk, ())}

        def capacity(name, *ends):
            own = self.capacity.get(name, inf)
            if isinstance(own, dict):
                own = state.get(name, max(own, key=own.get))
            return own if down.isdisjoint([name, *ends]) else 0

        arcs = [(a, b, directed, capacity(name, a, b)) for name, a, b, directed in self.links]
        given = {node: capacity(node) for node in self.sources}
        for size in range(len(self.nodes) + 1):
            for side in map(set, combinations(self.nodes, size)):
                served = side.intersection(self.targets) - down
                if served and not self.loads:
                    continue
                total = sum(own for node, own in given.items() if node not in side)
                for a, b, directed, own in arcs:
                    total += (
                        own if (a in side) != (b in side) and (a in side or not directed) else 0
                    )
                yield total, sum(self.loads[x] for x in served) / (sum(self.loads.values()) or 1)

    @cached_property
    def table(self):
        """By each component's place among its levels: the probability, and the least cuts."""
        table = {}
        for places in product(*(range(len(own)) for own in self.levels.values())):
            picked = [
                list(own.items())[i] for own, i in zip(self.levels.values(), places, strict=True)
            ]
            least = {}
            for total, share in self.cuts_of(
                dict(zip(self.levels, (c for c, _ in picked), strict=True))
            ):
                least[share] = min(total, least.get(share, inf))
            table[places] = prod(p for _, p in picked), least
        return table

    def short_by(self, places, demand=None):
        demand = self.demand if demand is None else demand
        cuts = self.table[places][1].items()
        return max(0, *(demand - total - Fraction(share) * demand for share, total in cuts))

    def shortfall(self, demand=None):
        short = [(p, self.short_by(places, demand)) for places, (p, _) in self.table.items()]
        return sum(p for p, amount in short if amount), sum(p * amount for p, amount in short)

    @cached_property
    def fails(self):
        return {places: bool(self.short_by(places)) for places in self.table}

    def unreliability(self, even=False, **works):
        """With some components at their highest (True) or lowest. `even` levels are all alike."""
        factors = []
        for name, own in self.levels.items():
            probabilities = [Fraction(1, len(own))] * len(own) if even else list(own.values())
            if name in works:
                probabilities = [0] * len(own)
                probabilities[-works[name]] = 1
            factors.append(probabilities)
        failing = (places for places, fails in self.fails.items() if fails)
        return sum(prod(own[i] for own, i in zip(factors, x, strict=True)) for x in failing)

    def vectors(self, kind):
        """Minimal vectors that work, or maximal ones that fail, as sets of (name, capacity)."""
        step, found = (-1, 1)[kind == "cuts"], set()
        for places, fails in self.fails.items():
            moved = [(*places[:i], own + step, *places[i + 1 :]) for i, own in enumerate(places)]
            if fails == (kind == "cuts") and all(self.fails.get(x) != fails for x in moved):
                parts = zip(self.levels.items(), places, moved, strict=True)
                found.add(
                    frozenset((n, list(own)[i]) for (n, own), i, x in parts if x in self.fails)
                )
        return found

    def sets(self, kind):
        def member(name, capacity):
            sign = ">=" if kind == "paths" else "<="
            return name if len(self.levels[name]) == 2 else f"{name}{sign}{float(capacity):g}"

        return {frozenset(member(*entry) for entry in vector) for vector in self.vectors(kind)}


_CHANCES = st.sampled_from([Fraction(1, 10), Fraction(1, 4), Fraction(1, 2), Fraction(1, 1000)])


@st.composite
def flow_cases(draw, most_states=150):
    """Every kind of part and of question, in units that need each size of the sweep's cells."""
    nodes = list("ABCDE"[: draw(st.sampled_from([2, 3, 4, 4, 5]))])
    unit = draw(st.sampled_from([1, 1, 1, Fraction(1, 10), 100]))
    jitter = draw(st.sampled_from([0, 0, 0, Fraction(1, 100), Fraction(1, 10_000)]))
    amounts = st.builds(lambda n, k: (n + k * jitter) * unit, st.integers(1, 4), st.integers(0, 3))
    some = st.lists(st.sampled_from(nodes), min_size=1, max_size=2, unique=True)
    ends = st.tuples(st.sampled_from(nodes), st.sampled_from(nodes), st.booleans())
    pairs = [(a, b, draw(st.booleans())) for a, b in pairwise(nodes)]
    links = [(f"e{i}", *x) for i, x in enumerate(pairs + draw(st.lists(ends, max_size=5)))]
    usual = draw(st.sampled_from([True, True, False]))
    sources, targets = (nodes[:1], nodes[-1:]) if usual else (draw(some), draw(some))
    case = FlowCase(links, sources, targets, draw(amounts) * draw(st.sampled_from([1, 1, 1, 2, 0])))
    if draw(st.booleans()):
        case.targets = sorted({*targets, *draw(some)})
        case.loads = {node: Fraction(draw(amounts)) for node in case.targets}
        case.demand = draw(st.sampled_from([case.demand, sum(case.loads.values())]))
    names, states = [link[0] for link in links], 1
    if draw(st.booleans()):
        case.risks["risk"] = draw(st.lists(st.sampled_from(names + nodes), min_size=1, max_size=3))
        case.failure["risk"], states = draw(_CHANCES), 2
    for name in draw(st.permutations(names + nodes)):
        can_fail = 4 * states <= most_states and draw(st.integers(0, 3)) > 2 * (name in nodes)
        if name in nodes and name not in sources:
            pass
        elif can_fail and draw(st.booleans()):
            values = {
                *draw(st.lists(amounts, min_size=1, max_size=3)),
                *[0] * draw(st.integers(0, 3)),
            }
            weights = [draw(st.integers(i > 0, 5)) for i, _ in enumerate(values, len(values) < 2)]
            shares = (Fraction(weight, sum(weights)) for weight in weights)
            case.capacity[name], states = (
                dict(zip(values, shares, strict=True)),
                states * len(values),
            )
            continue
        elif draw(st.integers(0, 3)) > (name in nodes):
            case.capacity[name] = draw(amounts)
        if can_fail:
            case.failure[name], states = draw(_CHANCES), 2 * states
    return case
