"""Seeded fault trees with every connective, and their answers by trying every state."""

import math
import random
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations

from tests.formats.trees.mef import define, floats

MONOTONE = ("and", "or", "and", "or", "atleast")
SIGNED = (*MONOTONE, "not", "xor", "nand", "nor", "iff", "imply", "cardinality")


def _occurs(kind, inputs, least, most):
    return {
        "and": all(inputs),
        "or": any(inputs),
        "atleast": sum(inputs) >= least,
        "not": not inputs[0],
        "xor": sum(inputs) % 2 == 1,
        "nand": not all(inputs),
        "nor": not any(inputs),
        "iff": reduce(lambda first, second: first == second, inputs),
        "imply": not inputs[0] or inputs[-1],
        "cardinality": least <= sum(inputs) <= most,
    }[kind]


class RandomTree:
    def __init__(self, seed, kinds=SIGNED, events=6, gates=7, widest=3):
        rng = random.Random(seed)
        probabilities = {f"e{i}": Fraction(rng.randint(0, 8), 8) for i in range(events)}
        self.gates, unread = {}, []
        for number in range(gates):
            kind = rng.choice(kinds)
            count = {"not": 1, "imply": 2}.get(kind) or rng.randint(2, widest)
            inputs = rng.sample([*probabilities, *self.gates], count)
            if unread and unread[0] not in inputs and rng.random() < 0.8:
                inputs[0] = unread[0]
            unread = [name for name in unread if name not in inputs] + [f"g{number}"]
            least = rng.randint(1, count)
            self.gates[unread[-1]] = kind, inputs, least, rng.randint(least, count)
        self.top = unread[-1]
        used = {self.top}
        for name in reversed(self.gates):
            used.update(self.gates[name][1] if name in used else ())
        self.gates = {name: gate for name, gate in self.gates.items() if name in used}
        self.probabilities = {
            name: probability for name, probability in probabilities.items() if name in used
        }

    def xml(self):
        parts = [define("basic-event", e, floats(float(q))) for e, q in self.probabilities.items()]
        for name, (kind, inputs, least, most) in self.gates.items():
            bounds = {"atleast": f' min="{least}"', "cardinality": f' min="{least}" max="{most}"'}
            references = "".join(f'<event name="{source}"/>' for source in inputs)
            parts.append(
                define("gate", name, f"<{kind}{bounds.get(kind, '')}>{references}</{kind}>")
            )
        return f"<opsa-mef>{define('fault-tree', 'T', ''.join(parts))}</opsa-mef>"

    def fails(self, failed):
        occurs = {name: name in failed for name in self.probabilities}
        for name, (kind, inputs, *bounds) in self.gates.items():
            occurs[name] = _occurs(kind, [occurs[source] for source in inputs], *bounds)
        return occurs[self.top]

    @cached_property
    def failing(self):
        sizes = range(len(self.probabilities) + 1)
        states = (frozenset(state) for n in sizes for state in combinations(self.probabilities, n))
        return set(filter(self.fails, states))

    @cached_property
    def cuts(self):
        return {cut for cut in self.failing if not any(other < cut for other in self.failing)}

    @cached_property
    def monotone(self):
        return all(
            state | {name} in self.failing for state in self.failing for name in self.probabilities
        )

    def unreliability(self, **fixed):
        probabilities = self.probabilities | fixed
        return sum(
            math.prod(q if name in state else 1 - q for name, q in probabilities.items())
            for state in self.failing
        )
