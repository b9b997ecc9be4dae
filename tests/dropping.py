"""Makes small networks take the way of wide ones, which would otherwise be solved exactly."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from reltool.exact.decomposition import ladder, network_gate
from reltool.methods import automatic_chances, every_node, table
from reltool.methods.decomposition import DECOMPOSITION
from reltool.methods.method import Choice


@contextmanager
def dropping():
    """Every question with a tolerance goes to the decomposition, which drops all that it may."""

    def routes(job, load, able):
        if job.aim.tolerance:
            return [Choice(DECOMPOSITION, "the test wants it", job.aim)]
        return automatic_chances.routes(job, load, able)

    with ExitStack() as stack:
        for module, name, value in [
            (ladder, "worth_being_exact", lambda joins: False),
            (network_gate, "worth_being_exact", lambda joins: False),
            (automatic_chances, "_aim", lambda job, load: job.aim),
            (every_node, "_EXACT_FOR_FREE", -1.0),
            (every_node, "_AFFORDABLE", -1.0),
            (table, "routes", routes),
        ]:
            stack.enter_context(mock.patch.object(module, name, value))
        yield
