"""The command ``shortfall``."""

from __future__ import annotations

from dataclasses import replace

from reltool.cli.model import (
    Model,
    ends_options,
    flow_options,
    memory_option,
    model_options,
    what_if_options,
)
from reltool.cli.options import (
    at_most_one,
    check_time,
    command,
    option,
    table_options,
    time_option,
    tolerance_option,
)
from reltool.cli.output import Form, write_answer, write_csv

load_option = option(
    "--load", metavar="FILE", help="A file with one column of demands, such as hourly loads."
)


@command(
    "shortfall",
    "Compute LOLP, LOLE and EENS from capacities and demand.",
    """
    reltool example adequacy
    reltool shortfall adequacy.toml
    reltool shortfall adequacy.toml --demand 200 --json
    """,
)
@load_option
@time_option
@tolerance_option()
@table_options
@model_options(memory_option, ends_options, flow_options, what_if_options)
def shortfall(
    model: Model, form: Form, load: str | None, time: float | None, tolerance: float | None
) -> None:
    """The probability that the network cannot carry its demand, and the mean demand not served.

    Without -s and -t, the marked sources must meet every node's demand. A total from --demand or
    --load is then divided among the nodes in proportion to their own demands. With hourly loads,
    the results add up to the loss of load expectation (LOLE) and the energy not supplied (EENS).

    This is a transport model, not a load flow: the flow can take any route with spare capacity.
    """
    import numpy as np

    model, loads = with_loads(model, load)
    system = replace(model, flow=True).system()
    check_time(system, time)
    found = system.shortfall(loads, time=time, tolerance=tolerance)
    figures = {
        key: np.asarray(getattr(found, key)) for key in ("demand", "probability", "expected")
    }
    if form == "csv":
        write_csv([figures, *np.column_stack(list(figures.values())).tolist()])
        return
    fields = {key: values.tolist() for key, values in figures.items()}
    if loads:
        fields |= {"lole": float(found.probability.sum()), "eens": float(found.expected.sum())}
    fields |= {"exact": not found.tolerance, "tolerance": found.tolerance, "time": time}
    write_answer(form, fields, str(found).splitlines())


def with_loads(model: Model, file: str | None) -> tuple[Model, list[float] | None]:
    """The loads in the file, if there is one, and the model as a flow that must meet their peak."""
    at_most_one(demand=model.demand, load=file)
    if file is None:
        return model, None
    from reltool.formats.tables.load_series import read_loads

    loads = read_loads(file)
    return replace(model, flow=True, demand=max(loads)), loads
