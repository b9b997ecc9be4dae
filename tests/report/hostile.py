"""A network whose names would run as markup or mathematics, were they not kept as text."""

import reltool as rt

SCRIPT, MATHS, CONTROL = "</script><b>x", "$x^{2$", "a\x00\x1b[31m\u202e"
QUOTES = '"><img src=x onerror=alert(1)>'
TITLE = "</title><b>{{ 7 * 7 }}"


def hostile_network():
    net = rt.Network(TITLE)
    net.add_link(SCRIPT, MATHS, name=QUOTES, failure=0.1)
    net.add_link(MATHS, CONTROL, name="$\\nope$", failure=0.2)
    net.add_link(SCRIPT, CONTROL, name="&amp;<!--", failure=0.3)
    net.add_node(SCRIPT, failure=0.01)
    net.require(SCRIPT, CONTROL)
    return net
