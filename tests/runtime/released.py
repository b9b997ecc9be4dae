"""What each release has pickled into tests/data/pickles/RELEASE, and what to ask of it.

A release writes its own folder, once:

    python -m tests.runtime.released
"""

import operator
import pickle
from pathlib import Path

import reltool as rt

FOLDER = Path(__file__).parents[1] / "data" / "pickles"


def feeder():
    net = rt.Network("feeder")
    net.add_node("s", source=True)
    net.add_node("a", customers=10, demand=2)
    net.add_link("s", "a", name="line", rate=1e-4, mttr=5, length=2, breaker="from", switch="to")
    net.add_link("s", "a", name="tie", rate=1e-5, mttr=8, standby=True)
    return net


def equipped():
    net = feeder()
    net.change_link("line", rate="0.4/km/yr", mttr="1 day")
    net.add_device("line", "s", kind="breaker", stuck=0.05, rate=1e-6, mttr=24, name="CB")
    net.add_device("line", "a", switching_time=0.1)
    return net


def triangle():
    net = rt.Network()
    net.add_link("s", "t", name="direct", capacity={0: 0.1, 1: 0.2, 3: 0.7})
    net.add_link("s", "x", name="first", capacity=2, failure=0.1)
    net.add_link("x", "t", name="second", capacity=2, failure=0.1)
    return net


def flow():
    return triangle().flow("s", "t", demand=3)


def plan():
    return flow().plan([rt.Option.renewal("first", cost=1, failure=0.01)], 1)


def saidi(net):
    return net.supply(switching_time=1).saidi


def unreliability(system):
    return system.unreliability()


SINCE_0_2 = {
    "feeder": (feeder, saidi),
    "supply": (lambda: feeder().supply(switching_time=1), lambda x: x.nodes["a"].hours_per_year),
    "summary": (lambda: feeder().connect("s", "a").analyze(), lambda x: x.unreliability),
    "cuts": (lambda: rt.k_of_n(2, "a", "b", "c").cuts(), lambda x: x.count()),
    "listed": (lambda: rt.System.from_cuts([["a", "b"], ["c"]], failure=0.1), unreliability),
}
SINCE_0_3 = {
    "devices": (equipped, saidi),
    "limited": (lambda: triangle().connect("s", "t", max_links=1), unreliability),
    "flow": (flow, unreliability),
    "vectors": (lambda: flow().paths(), lambda x: sum(sum(v.values()) for v in x.vectors())),
    "voting": (lambda: rt.at_least(3, {"a": 2, "b": 1, "c": 2}, failure=0.1), unreliability),
    "shortfall": (lambda: flow().shortfall(), lambda x: x.expected),
    "function": (
        lambda: rt.System.from_function(operator.not_, ["a", "b"], failure=0.1),
        unreliability,
    ),
    "option": (
        lambda: rt.Option.renewal("first", cost=1, failure=0),
        lambda x: flow().plan([x], 1).after,
    ),
    "plan": (plan, lambda x: x.network.flow("s", "t", demand=3).unreliability() + x.after),
}
RELEASES = {"0.2.0": SINCE_0_2, "0.3.0": SINCE_0_2 | SINCE_0_3}

if __name__ == "__main__":
    (folder := FOLDER / rt.__version__).mkdir()
    for name, (make, _) in RELEASES[rt.__version__].items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(make(), protocol=4))
