"""Random small networks and questions, for hypothesis."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from tests.oracle import Case, Compound, Listed

REQUIREMENTS = ("pair", "several", "terminals", "all")


@st.composite
def cases(draw, requirements=REQUIREMENTS, risks=True, most_components=10):
    """Mixed networks with parallels, loops, perfect links, failing nodes and shared risks."""
    rng = draw(st.randoms(use_true_random=True))
    names = [f"n{number}" for number in range(rng.choice([1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 7]))]
    one_way, perfect = rng.choice([0, 0, 0.3, 0.6, 1]), rng.choice([0, 0, 0.2, 0.7])
    failing, left = rng.choice([0, 0, 0.3, 0.7]), most_components

    def failure(share):
        nonlocal left
        if left == 0 or rng.random() >= share:
            return None
        left -= 1
        return Fraction(rng.randint(1, 15), 16)

    shared = [failure(0.15 if risks else 0) for _ in range(2)]
    nodes = {name: failure(failing) for name in names}
    pairs = [(a, b) for a in names for b in names if a < b]
    rng.shuffle(pairs)
    links = []
    for number in range(rng.randint(len(names) - 1, 2 * len(names) + 1)):
        if left == 0 and not perfect:
            break
        fresh = pairs and rng.random() < 0.85
        start, end = rng.sample(pairs.pop(), 2) if fresh else rng.choices(names, k=2)
        links.append((f"e{number}", start, end, rng.random() < one_way, failure(1 - perfect)))

    def some(pool, most):
        return rng.sample(pool, rng.randint(1, min(most, len(pool))))

    case = Case(nodes, links)
    for number, q in enumerate(shared):
        if q is not None:
            case.risks[f"risk{number}"] = (some(names + [link[0] for link in links] * 2, 3), q)
    requirement = rng.choice(requirements)
    if requirement == "pair":
        case.sources, case.targets = [names[0]], [names[-1]]
    elif requirement == "several":
        case.sources, case.targets = some(names, 2), some(names, 4)
        case.need = rng.randint(1, len(case.targets))
    else:
        case.terminals = names if requirement == "all" else some(names, 4)
    return case


@st.composite
def limited_cases(draw, requirements=REQUIREMENTS):
    """The same under limits on routes, which mostly change the answer and leave it uncertain.

    Lengths and weights are in tenths, which floats do not add up exactly, and may be 0.
    """
    rng = draw(st.randoms(use_true_random=True))
    for _ in range(rng.choice([1, 12, 12, 12])):
        free = draw(cases(requirements, most_components=9))
        pools = [rng.choice([(1, 1, 2), (0, 0, 1, 2, 3), range(1, 60)]) for _ in range(2)]
        sizes = {link[0]: [Fraction(rng.choice(p), 10) for p in pools] for link in free.links}
        starts = free.sources or free.terminals
        routes = [links for nodes, links in free.routes if nodes[0] in starts]
        # The limits are the totals of some route, which then only just meets them.
        route = max(rng.choices(routes, k=2), key=len)
        length, weight = (sum(sizes[name][i] for name in route) for i in (0, 1))
        totals = {"max_links": len(route), "max_length": length, "max_weight": weight}
        keys = rng.sample(list(totals), rng.choice([1, 1, 2, 3]))
        case = replace(free, sizes=sizes, limits={key: totals[key] for key in keys})
        states = ({name for name in case.failure if rng.random() < 0.7} for _ in range(12))
        if case.works(set(case.failure)) and any(case.works(up) != free.works(up) for up in states):
            break
    return case


@st.composite
def listed_cases(draw):
    """Lists with repeated sets and members, supersets and, now and then, the empty set."""
    rng = draw(st.randoms(use_true_random=True))
    names, least = "abcdefgh"[: rng.randint(2, 8)], rng.choice([0, 1, 1, 2, 2, 3, 3, 3])
    sets = [rng.choices(names, k=rng.randint(least, 5)) for _ in range(rng.randint(0, 12))]
    return Listed(rng.choice(["paths", "cuts"]), sets)


@st.composite
def compounds(draw):
    """Nested series, parallel and voting blocks, over shared names and questions to one network."""
    rng = draw(st.randoms(use_true_random=True))
    probabilities = {f"c{number}": Fraction(rng.randint(1, 15), 16) for number in range(8)}
    questions = []
    if rng.random() < 0.5:
        case = draw(cases(most_components=7))
        probabilities = dict(list(probabilities.items())[:2]) | case.failure
        source, target = rng.choices(list(case.nodes), k=2)
        other = replace(case, sources=[source], targets=[target], need=1, terminals=None)
        questions = [case, other] * 4

    def block(depth):
        parts = [
            block(depth - 1)
            if depth and rng.random() < 0.6
            else rng.choice([*probabilities, *questions])
            for _ in range(rng.randint(2, 4))
        ]
        return Compound(
            rng.choice([1, len(parts), rng.randint(1, len(parts))]), parts, probabilities
        )

    return block(rng.randint(0, 2))
