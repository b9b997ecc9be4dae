"""Supply by its definitions: flood fills over names, and every state of the parts."""

from dataclasses import dataclass, field
from itertools import combinations, product
from math import prod

from hypothesis import strategies as st

import reltool as rt


@dataclass
class Feeder:
    """`links` map a name to add_link's keywords, with `ends`. `failures` map to (rate, mttr).

    `devices` map (link, side, kind) to add_device's keywords. One that can fail has a `name`,
    under which it is among the `risks` too.
    """

    nodes: dict
    links: dict
    failures: dict
    risks: dict = field(default_factory=dict)
    devices: dict = field(default_factory=dict)

    def network(self, fixed=False):
        def model(name):
            if name not in self.failures:
                return {"perfect": True}
            rate, mttr = self.failures[name]
            return {"failure": self.down(name)} if fixed else {"rate": rate, "mttr": mttr}

        net = rt.Network()
        for node, keys in self.nodes.items():
            net.add_node(node, **keys, **model(node))
        for name, keys in self.links.items():
            others = {key: value for key, value in keys.items() if key != "ends"}
            net.add_link(*keys["ends"], name=name, **others, **model(name))
        for (link, side, kind), keys in self.devices.items():
            node = self.links[link]["ends"][side == "to"]
            net.add_device(link, node, kind=kind, **keys, **model(keys.get("name")))
        for name, members in self.risks.items():
            if name not in [keys.get("name") for keys in self.devices.values()]:
                net.add_shared_risk(name, members, **model(name))
        return net

    def down(self, name):
        rate, mttr = self.failures[name]
        return rate * mttr / (1 + rate * mttr)

    def has(self, *devices):
        return any(link[device] for link in self.links.values() for device in devices)

    def spread(self, part, devices, out=frozenset(), closed=(), passes=lambda *device: False):
        area = {part}
        while True:
            size = len(area)
            for name, link in self.links.items():
                for side, node in zip(("from", "to"), link["ends"], strict=True):
                    is_open = link["standby"] in (side, True) and name not in closed
                    there = [d for d in devices if link[d] in (side, "both", True)]
                    stops = is_open or any(not passes(name, side, d) for d in there)
                    if not stops and area & {name, node} and not out & {name, node}:
                        area |= {name, node}
            if len(area) == size:
                return area

    def segment(self, part):
        devices = ("breaker", "switch")
        return self.spread(part, devices) if self.has(*devices) else {part}

    def zone(self, part, out=frozenset(), closed=()):
        if not self.has("breaker"):
            return self.segment(part)
        return self.spread(part, ["breaker"], out, closed)

    def taken(self, name, area):
        return set().union(*map(area, self.risks.get(name, [name])))

    def supplied(self, off, closed=None):
        """Over all standby links, or those that are `closed`."""
        seen = {node for node, keys in self.nodes.items() if keys["source"]} - off
        arcs = []
        for name, link in self.links.items():
            if name not in off and (closed is None or name in closed or not link["standby"]):
                arcs += [link["ends"]] if link["directed"] else [link["ends"], link["ends"][::-1]]
        while more := {b for a, b in arcs if a in seen} - off - seen:
            seen |= more
        return seen

    def lost_with(self, name):
        return self.supplied(set()) - self.supplied(self.taken(name, self.segment))

    def repair(self, failed=(), working=()):
        """By node, the chance of being cut off, and the flow of probability into that an hour."""
        names = [name for name in self.failures if name not in (*failed, *working)]
        taken = {name: self.taken(name, self.segment) for name in self.failures}
        states = [
            frozenset(name for name, bit in zip(names, bits, strict=True) if bit)
            for bits in product((0, 1), repeat=len(names))
        ]
        lit = {s: self.supplied(set().union(*(taken[n] for n in (*s, *failed)))) for s in states}
        down, frequency = dict.fromkeys(self.nodes, 0.0), dict.fromkeys(self.nodes, 0.0)
        for state in states:
            probability = prod(self.down(n) if n in state else 1 - self.down(n) for n in names)
            for node in self.nodes.keys() - lit[state]:
                down[node] += probability
            for name in set(names) - state:
                for node in lit[state] - lit[state | {name}]:
                    frequency[node] += probability * self.failures[name][0]
        return down, frequency

    def figures(self, switching_time, working=(), most_hours=8760):
        """By node, the outages and the hours a year."""
        down, frequency = self.repair(working=working)
        for node, often, hours in self.switched(switching_time, working):
            frequency[node] += often
            down[node] += often * hours
        return {n: (8760 * frequency[n], min(8760 * down[n], most_hours)) for n in self.nodes}

    def switched(self, usual, working=(), out=frozenset(), closed=()):
        """Each node that a fault takes off until switching ends that, how often, and how long."""
        lit = self.supplied(out, closed)
        own = [
            keys.get("switching_time") for keys in (*self.devices.values(), *self.links.values())
        ]
        times = sorted({usual, *own} - {None})
        for name in self.failures.keys() - set(working):
            rate, mttr = self.failures[name]
            cases = dict(self.must_open(name, out, closed))
            for stuck, probability in {**cases, None: 1 - sum(cases.values())}.items():
                states = {t: self.lit_at(t, usual, name, stuck, out, closed) for t in (-1, *times)}
                for node in (lit - states[-1]) & states[times[-1]]:
                    back = next(t for t in times if node in states[t])
                    yield node, rate * probability, min(back, mttr)

    def must_open(self, fault, out, closed):
        zone = self.taken(fault, lambda part: self.zone(part, out, closed))
        lit = self.supplied(zone | out, closed)
        for (name, side, _), keys in self.devices.items():
            link = self.links[name]
            node, other = link["ends"][:: 1 if side == "from" else -1]
            is_open = link["standby"] if name not in closed else False
            if keys.get("stuck") and is_open not in (side, True) and not out & {name, node}:
                feeds_link = not is_open and (side == "to" or not link["directed"])
                if (name in zone and node in lit) or (
                    node in zone and name not in zone and other in lit and feeds_link
                ):
                    yield (name, side), keys["stuck"]

    def lit_at(self, t, usual, fault, stuck, out, closed):
        def hours(keys):
            return usual if keys.get("switching_time") is None else keys["switching_time"]

        def passes(name, side, kind):
            keys = (
                self.links[name] if kind == "standby" else self.devices.get((name, side, kind), {})
            )
            return hours(keys) > t and (kind != "breaker" or (name, side) == stuck)

        def area(part):
            kinds = ("breaker", "switch", "standby")
            return self.spread(part, kinds, out, closed, passes)

        off = self.taken(fault, area if self.has("breaker") else self.segment)
        ties = [name for name, link in self.links.items() if hours(link) <= t or name in closed]
        return self.supplied(off | out, ties)

    def restorations(self, failed):
        """Every minimal set of standby links that supplies all who were, and still can be."""
        out = self.taken(failed, self.segment)
        wanted = self.supplied(set(), ()) & self.supplied(out)
        ties = [name for name, link in self.links.items() if link["standby"]]
        sets = (set(some) for size in range(len(ties) + 1) for some in combinations(ties, size))
        enough = [some for some in sets if wanted <= self.supplied(out, some)]
        return [some for some in enough if not any(other < some for other in enough)]

    def planned(self, switching_time, failed, closed):
        """SAIDI and SAIFI times the customers, with a part out and these standby links closed."""
        down, frequency = self.repair([failed])
        out = self.taken(failed, self.segment)
        for node, often, hours in self.switched(switching_time, [failed], out, closed):
            frequency[node] += often
            down[node] += often * hours
        return tuple(
            8760 * sum(keys["customers"] * each[node] for node, keys in self.nodes.items())
            for each in (down, frequency)
        )


def random_feeder(rng, size, most_failing):
    """Every node is reached. Any kind of device, link and failing part may be absent."""

    def share(*choices):
        chosen = rng.choice(choices)
        return lambda: rng.random() < chosen

    one_way, standby, source = share(0, 0, 0.3, 1), share(0, 0.15), share(0, 0, 0.2)
    breaker, switch = share(0, 0.2, 0.5), share(0, 0.3, 0.7)
    names = [f"n{number}" for number in range(size)]
    nodes = {
        node: {
            "source": node == "n0" or source(),
            "customers": rng.choice([1, 12, 200]),
            "demand": rng.choice([None, 0.1, 0.75]),
        }
        for node in names
    }
    ends = [(rng.choice(names[max(0, n - 3) : n]), names[n]) for n in range(1, size)]
    ends += [tuple(rng.choices(names, k=2)) for _ in range(rng.randint(0, size))]
    links = {
        f"e{number}": {
            "ends": pair,
            "directed": one_way(),
            "standby": (standby() or (number >= size - 1 and standby()))
            and rng.choice([True, "from", "to"]),
            "breaker": rng.choice(["from", "from", "to", "both"]) if breaker() else None,
            "switch": rng.choice(["from", "to", "both"]) if switch() else None,
        }
        for number, pair in enumerate(ends)
    }
    parts = [*links, *(names if rng.random() < 0.6 or not links else [])]
    risks = {
        f"risk{number}": rng.sample([*links, *names], min(rng.randint(1, 4), size))
        for number in range(rng.choice([0, 0, 1, most_failing // 3]))
    }
    failing = [*risks, *rng.sample(parts, min(len(parts), most_failing - len(risks)))]
    failures = {
        name: (rng.choice([0.001, 0.02, 0.1]), rng.choice([0, 0.5, 4, 9])) for name in failing
    }
    return Feeder(nodes, links, failures, risks)


def with_timed_devices(rng, feeder):
    """Some ties and devices get times, some breakers stick, and up to two devices can fail."""
    times, failing = [None, None, 0, 0.1, 0.7, 3, 20], 0
    for name, link in feeder.links.items():
        if link["standby"]:
            link["switching_time"] = rng.choice(times)
        for kind, (side, node) in product(
            ("breaker", "switch"), zip(("from", "to"), link["ends"], strict=True)
        ):
            if link[kind] in (side, "both") and len(set(link["ends"])) == 2:
                keys = feeder.devices[name, side, kind] = {"switching_time": rng.choice(times)}
                if kind == "breaker":
                    keys["stuck"] = rng.choice([0, 0.02, 0.06])
                if failing < 2 and rng.random() < 0.15:
                    failing += 1
                    keys["name"] = f"device{failing}"
                    feeder.risks[keys["name"]] = [name, node]
                    feeder.failures[keys["name"]] = (0.01, rng.choice([0.5, 4]))
    return feeder


@st.composite
def feeders(draw):
    rng = draw(st.randoms(use_true_random=True))
    size = rng.choice([1, 2, 3, 4, 5, 6, 6, 7, 8])
    if rng.random() < 0.4:
        return random_feeder(rng, size, 7)
    return with_timed_devices(rng, random_feeder(rng, size, 5))
