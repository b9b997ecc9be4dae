"""Makes small networks take the way of wide ones, which would otherwise be solved exactly."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from reltool.exact.decomposition import ladder, network_gate
from reltool.methods import every_node, planner, thresholds
from reltool.methods.answer import Guarantee


@contextmanager
def dropping():
    """Every question with a tolerance goes to the decomposition, which drops all that it may."""
    usual = planner.in_turn

    def in_turn(offers, aim):
        return usual([x for x in offers if x.guarantee is Guarantee.TOLERANCE] or offers, aim)

    with ExitStack() as stack:
        for module, name, value in [
            (ladder, "worth_being_exact", lambda joins: False),
            (network_gate, "worth_being_exact", lambda joins: False),
            (thresholds, "QUICK_SECONDS", -1.0),
            (planner, "in_turn", in_turn),
            (every_node, "in_turn", in_turn),
        ]:
            stack.enter_context(mock.patch.object(module, name, value))
        yield
