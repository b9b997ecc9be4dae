"""Functions for from_function() that note their calls, and cases with an oracle."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from hypothesis import strategies as st

import reltool as rt
from tests.oracle import Oracle


class Noted:
    """A function that keeps the states it was called with."""

    def __init__(self, function):
        self.function, self.states = function, []

    def __call__(self, failed):
        assert type(failed) is frozenset
        self.states.append(failed)
        return self.function(failed)

    @property
    def repeats(self):
        return len(self.states) - len(set(self.states))


class Connected:
    """Whether a route joins two nodes of a network and, as a witness, its links."""

    def __init__(self, net, source, target, witness=False):
        self.ends, self.witness, self.arcs = (source, target), witness, {}
        for link in net.links.values():
            self.arcs.setdefault(link.source, []).append((link.name, link.target))
            self.arcs.setdefault(link.target, []).append((link.name, link.source))

    def __call__(self, failed):
        routes, waiting = {self.ends[0]: []}, [self.ends[0]]
        for node in waiting:
            for link, end in self.arcs[node]:
                if end not in routes and link not in failed:
                    routes[end] = [*routes[node], link]
                    waiting.append(end)
        works = self.ends[1] in routes
        return (True, routes[self.ends[1]]) if works and self.witness else works


def corners(net):
    return min(net.nodes), max(net.nodes)


@dataclass
class Rule:
    """Fails when all of some cut is down. A witness may be padded, so that it is not minimal."""

    failure: dict
    cuts: list
    witness: str = "none"

    def __call__(self, failed):
        blamed = next((cut for cut in self.cuts if cut <= failed), None)
        if self.witness == "none":
            return blamed is None
        padding = set(list(self.failure)[::2] if self.witness == "padded" else ())
        if blamed is not None:
            return False, blamed | (padding & failed)
        return True, {min(cut - failed) for cut in self.cuts} | (padding - failed)

    @cached_property
    def oracle(self):
        return Oracle(self.failure, lambda up: all(cut & up for cut in self.cuts))

    def system(self, number=float, **options):
        failure = {name: number(q) for name, q in self.failure.items()}
        noted = Noted(self)
        return rt.System.from_function(noted, list(failure), failure, **options), noted


CHANCES = [Fraction(1, 10**6), Fraction(1, 100), Fraction(1, 8), Fraction(1, 2), Fraction(7, 8)]


@st.composite
def rules(draw, most=8, probabilities=tuple(CHANCES)):
    rng = draw(st.randoms(use_true_random=True))
    names = "abcdefghij"[: rng.randint(1, most)]
    sizes = [rng.choice([0, *[1] * 5, *[2, 3, 4] * 12]) for _ in range(rng.randint(0, 10))]
    return Rule(
        {name: rng.choice(probabilities) for name in names},
        [frozenset(rng.choices(names, k=size)) for size in sizes],
        rng.choice(["none", "none", "minimal", "padded"]),
    )


@st.composite
def tables(draw):
    """The oracle of any function at all."""
    rng = draw(st.randoms(use_true_random=True))
    failure = {name: rng.choice(CHANCES) for name in "abcdef"[: rng.randint(1, 6)]}
    share = rng.choice([0.2, 0.5, 0.9])
    return Oracle(failure, lambda _: rng.random() < share)


def system_of_table(oracle, **options):
    noted = Noted(lambda failed: oracle.table[oracle.names - failed])
    failure = {name: float(q) for name, q in oracle.failure.items()}
    return rt.System.from_function(noted, oracle.names, failure, monotone=False, **options), noted
