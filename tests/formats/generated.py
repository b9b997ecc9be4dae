"""Generated networks that use every field, with names and values that invite misreading."""

from hypothesis import strategies as st
from scipy import stats

import reltool as rt

_WORDS = (
    "007 1.10 1e5 -5 0x1F 1_000 true no null ~ none N/A 2024-01-02 12:30 .inf =1+1 '=x << "
    'é😀 a,b;c a"b #x [x] {} from status rate perfect attributes_json _x0041_'
)
names = st.sampled_from([*_WORDS.split(), "out of service", "a\nb"])
numbers = st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300)
_positive = st.floats(1e-9, 1e9)
_probabilities = st.floats(0, 1) | st.fractions(0, 1, max_denominator=1000)
_points = st.tuples(numbers, numbers)
_texts = names | st.text(" \t\r\n\0\x85\ufffe\\\"',:a1", max_size=4)
_values = st.recursive(
    _texts | st.booleans() | st.integers() | numbers,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_texts, inner, max_size=2),
    max_leaves=3,
)
_attributes = st.dictionaries(_texts, _values, max_size=3)
_ends = st.sampled_from(["from", "to", "both"])


def _keys(required=None, **optional):
    return st.fixed_dictionaries(required or {}, optional=optional)


def models(lives=("weibull_min", "lognorm")):
    def life(name, shape, shift, scale):
        return {"life": getattr(stats, name)(*[shape] * (name != "expon"), shift, scale=scale)}

    return st.one_of(
        _keys({"failure": _probabilities}),
        _keys({"reliability": _probabilities}),
        _keys({"rate": _positive}, mttr=_positive | st.just(0)),
        _keys({"shape": _positive, "scale": _positive}),
        st.builds(life, st.sampled_from(lives), st.floats(0.5, 4), st.integers(0, 50), _positive),
    )


_failures = models() | st.sampled_from([{}, {"perfect": True}])
_nodes = _keys(
    position=_points,
    source=st.booleans(),
    customers=st.integers(0, 10**6),
    demand=_positive,
    attributes=_attributes,
)
_links = _keys(
    directed=st.booleans(),
    weight=numbers,
    length=_positive,
    breaker=_ends,
    switch=_ends,
    standby=st.sampled_from([False, True, "from", "to"]),
    vertices=st.lists(_points, max_size=2),
    attributes=_attributes,
)
_factors = st.sampled_from([{"beta": 0.1}, {"mgl": [0.1, 0.3]}, {"alpha": [0.95, 0.04, 0.01]}])


@st.composite
def networks(draw):
    own = draw(st.lists(names, min_size=8, max_size=8, unique=True))
    # In a table's column of shared risks, these words mean "no risk".
    own[6:] = [f"{name}!" if name in ("null", "~", "none", "N/A") else name for name in own[6:]]
    nodes, links, (risk, cause) = own[:3], own[3:6], own[6:]
    net = rt.Network(draw(st.none() | names))
    for node in nodes:
        net.add_node(node, **draw(_nodes), **draw(_failures))
    for number, name in enumerate(links):
        net.add_link(nodes[number - 1], nodes[number], name=name, **draw(_links), **draw(_failures))
    members = st.lists(st.sampled_from(own[:6]), min_size=3, max_size=4, unique=True)
    if draw(st.booleans()):
        net.add_shared_risk(risk, draw(members), **draw(models()))
    if draw(st.booleans()):
        net.add_common_cause(cause, draw(members), **draw(_factors))
    questions = [{"terminals": "all"}, {"terminals": nodes[:2]}]
    questions += [{"sources": nodes[0], "targets": nodes[1:], "need": n} for n in (2, "any", "all")]
    if question := draw(st.sampled_from([None, *questions])):
        net.require(**question)
    return net
