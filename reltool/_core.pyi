"""The hot kernels of reltool. Private: use the reltool package."""

import enum
from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy
from numpy.typing import NDArray

class OverBudget(MemoryError):
    pass

def source_digest() -> int: ...

class Pass:
    @property
    def finished(self) -> bool: ...
    @property
    def complete(self) -> bool: ...
    @property
    def works(self) -> float: ...
    @property
    def fails(self) -> float: ...
    @property
    def works_undecided(self) -> float: ...
    @property
    def fails_undecided(self) -> float: ...
    @property
    def rounding(self) -> float: ...
    @property
    def underflow(self) -> float: ...
    @property
    def spent(self) -> float: ...
    @property
    def work(self) -> float: ...

class Undecided:
    @property
    def whole(self) -> float: ...
    @property
    def if_down(self) -> list[float]: ...
    @property
    def if_up(self) -> list[float]: ...

class Conditionals:
    @property
    def if_down(self) -> list[float]: ...
    @property
    def if_up(self) -> list[float]: ...
    @property
    def rise(self) -> list[float]: ...
    @property
    def undecided(self) -> Undecided: ...

class Slopes:
    @property
    def whole(self) -> Pass: ...
    @property
    def fails(self) -> Conditionals: ...
    @property
    def works(self) -> Conditionals | None: ...
    @property
    def rounding(self) -> float: ...

class Service:
    @property
    def down(self) -> list[float]: ...
    @property
    def up(self) -> list[float]: ...
    @property
    def frequency(self) -> list[float]: ...
    @property
    def gradients(self) -> list[list[float]]: ...
    @property
    def undecided(self) -> Undecided: ...

class Outlook:
    @property
    def failure(self) -> float: ...
    @property
    def shared(self) -> float: ...
    @property
    def coupled(self) -> bool: ...
    @property
    def safest(self) -> float: ...
    @property
    def guess(self) -> float: ...

class Joins:
    @property
    def two_threads(self) -> bool: ...
    @two_threads.setter
    def two_threads(self, arg: bool, /) -> None: ...
    @property
    def width(self) -> int: ...
    @property
    def core_nodes(self) -> int: ...
    @property
    def core_links(self) -> int: ...
    @property
    def least_work(self) -> float: ...
    @property
    def work(self) -> float: ...
    @property
    def exact_work(self) -> float: ...
    def run(
        self,
        chances: tuple[Sequence[float], Sequence[float]],
        allowance: float,
        work: float,
        limit: object,
        tick: object | None,
    ) -> Pass: ...
    def slopes(
        self,
        guide: tuple[Sequence[float], Sequence[float]],
        allowance: float,
        work: float,
        chances: tuple[Sequence[float], Sequence[float]],
        limit: object,
        tick: object | None,
    ) -> tuple[Pass, Slopes | None]: ...
    def service(
        self,
        guide: tuple[Sequence[float], Sequence[float]],
        allowance: float,
        work: float,
        chances: tuple[Sequence[float], Sequence[float]],
        frequencies: Sequence[float],
        weights: Sequence[Sequence[float]],
        limit: object,
        tick: object | None,
    ) -> tuple[Pass, Service | None]: ...

class Leaves:
    def __init__(
        self,
        component_count: int,
        conjunctions: Sequence[Sequence[int]],
        tails: Sequence[int],
        heads: Sequence[int],
        directed: Sequence[bool],
        link_wires: Sequence[int],
        node_wires: Sequence[int],
        sources: Sequence[int],
        targets: Sequence[int],
        need: int,
        mutual: bool,
        probing: bool,
    ) -> None: ...
    @property
    def matters(self) -> list[bool]: ...
    def outlook(self, chances: tuple[Sequence[float], Sequence[float]]) -> Outlook: ...
    def plan(
        self,
        failure: float,
        shared: float,
        allowance: float,
        coupled: bool,
        patience: float,
        tick: object | None,
    ) -> Joins: ...

class Diagram:
    @property
    def variables(self) -> list[int]: ...
    @property
    def root(self) -> int: ...
    @property
    def size(self) -> int: ...
    def decisions(self) -> list[tuple[int, int, int]]: ...
    def polynomial(self, arg0: object, arg1: object, /) -> list[list[int]]: ...
    def outcome(
        self, arg0: Sequence[float], arg1: Sequence[float], arg2: object, arg3: object, /
    ) -> tuple[float, float]: ...
    def outcomes(
        self,
        arg0: Annotated[
            NDArray[numpy.float64],
            dict(shape=(None, None), order="C", device="cpu", writable=False),
        ],
        arg1: Annotated[
            NDArray[numpy.float64],
            dict(shape=(None, None), order="C", device="cpu", writable=False),
        ],
        arg2: object,
        arg3: object,
        /,
    ) -> tuple[
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    ]: ...
    def sensitivity(
        self, arg0: Sequence[float], arg1: Sequence[float], arg2: object, arg3: object, /
    ) -> tuple[float, float, list[float], list[float], list[float]]: ...
    def extent(self) -> tuple[float, float]: ...
    def holds(self, arg: Sequence[int], /) -> bool: ...
    def sifted_order(self, arg0: object, arg1: object, /) -> list[int]: ...
    def count(self, arg0: object, arg1: object, /) -> list[int]: ...
    def sets_at(
        self, arg0: Sequence[Sequence[int]], arg1: object, arg2: object, /
    ) -> list[list[int]]: ...
    def lightest(
        self, arg0: int, arg1: Sequence[float], arg2: object, arg3: object, /
    ) -> list[list[int]]: ...

class SetCursor:
    def __init__(self, arg: Diagram, /) -> None: ...
    def fill(
        self,
        members: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu")],
        offsets: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu")],
    ) -> int: ...

class Question(enum.Enum):
    CONNECTED = 0

    REACHES = 1

    STRONG = 2

    PATHS = 3

    CUTS = 4

def order_links(
    node_count: int,
    tails: Sequence[int],
    heads: Sequence[int],
    directed: Sequence[bool],
    terminals: Sequence[int],
    growth: tuple[float, float, float],
    tick: object,
) -> list[int]: ...
def expected_states(
    node_count: int,
    tails: Sequence[int],
    heads: Sequence[int],
    sources: Sequence[int],
    targets: Sequence[int],
    growth: float,
    tick: object,
) -> float: ...

class Recording:
    def outcome(
        self, arg0: Sequence[float], arg1: Sequence[float], arg2: object, arg3: object, /
    ) -> tuple[float, float]: ...

class Piece:
    def __init__(
        self,
        tails: Sequence[int],
        heads: Sequence[int],
        directed: Sequence[bool],
        link_inputs: Sequence[int],
        node_inputs: Sequence[int],
        terminals: Sequence[int],
    ) -> None: ...
    def outcome(
        self,
        question: Question,
        down: Sequence[float],
        up: Sequence[float],
        limit: object,
        tick: object,
    ) -> tuple[float, float]: ...
    def count(
        self, question: Question, ways: Sequence[Sequence[int]], limit: object, tick: object
    ) -> list[int]: ...
    def diagram(self, question: Question, limit: object, tick: object) -> Diagram: ...
    def record(self, question: Question, limit: object, tick: object) -> Recording: ...

class OutOfSteps(Exception):
    pass

class Forest:
    def __init__(self, variables: Sequence[int], limit: object, tick: object) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def steps(self) -> int: ...
    @property
    def memory(self) -> int: ...
    def allow_steps(self, arg: int, /) -> None: ...
    def allow_memory(self, arg: int, /) -> None: ...
    def keep(self, arg: Sequence[int], /) -> list[int]: ...
    def negation(self, arg: int, /) -> int: ...
    def is_monotone(self, arg: Diagram, /) -> bool: ...
    def set_costs(self, arg: Sequence[int], /) -> None: ...
    def nearly_at_least(self, arg0: int, arg1: Sequence[int], arg2: int, arg3: bool, /) -> int: ...
    def small_sets(self, arg0: int, arg1: Sequence[int], arg2: int, /) -> int: ...
    def minimal_failures(self, arg0: Diagram, arg1: int, /) -> int: ...
    def single(self, arg: int, /) -> int: ...
    def at_least(self, arg0: int, arg1: Sequence[int], /) -> int: ...
    def sum(self, arg: Sequence[int], /) -> int: ...
    def product(self, arg: Sequence[int], /) -> int: ...
    def substitute(self, arg0: Diagram, arg1: Sequence[int], /) -> int: ...
    def adopt(self, arg: Diagram, /) -> int: ...
    def minimal_sets(self, arg0: Diagram, arg1: bool, /) -> int: ...
    def supersets(self, arg0: Diagram, arg1: bool, /) -> int: ...
    def family_of(self, arg: Sequence[Sequence[int]], /) -> int: ...
    def difference(self, arg0: int, arg1: int, /) -> int: ...
    def within_orders(self, arg0: int, arg1: int, arg2: int, /) -> int: ...
    def by_member(self, arg0: int, arg1: int, arg2: bool, /) -> int: ...
    def extract(self, root: int, family: bool) -> Diagram: ...

class Logic:
    def __init__(self, component_count: int) -> None: ...
    def add_at_least(self, need: int, inputs: Sequence[int]) -> int: ...
    def add_network(
        self,
        need: int,
        tails: Sequence[int],
        heads: Sequence[int],
        directed: Sequence[bool],
        link_wires: Sequence[int],
        node_wires: Sequence[int],
        sources: Sequence[int],
        targets: Sequence[int],
    ) -> int: ...

class Walk:
    def next(
        self, room: int, work: int
    ) -> tuple[
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    ]: ...
    def seek(self, stretch: tuple[Sequence[int], int, bool]) -> None: ...
    def split(self) -> list[tuple[list[int], int, bool]]: ...
    @property
    def done(self) -> bool: ...

def start_walk(logic: Logic, paths: bool, direct: bool, max_order: int) -> Walk: ...
def next_cuts(
    logic: Logic,
    smaller: Sequence[
        Annotated[
            NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ]
    ],
    weights: Sequence[float],
    heaviest: float,
    most_work: float,
    just_one: bool,
    limit: object,
    tick: object,
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))] | None: ...
def frozensets(
    names: tuple[str, ...], members: object, offsets: object
) -> Iterator[frozenset[str]]: ...
def tuples(
    names: tuple[str, ...], members: object, offsets: object
) -> Iterator[tuple[str, ...]]: ...
def sample_unreliability(
    logic: Logic,
    hazards: Sequence[float],
    guides: Sequence[tuple[Sequence[int], float]],
    known: Sequence[Sequence[int]],
    seed: Sequence[int],
    count: int,
    plain: bool,
    log_negligible: float,
    floor: float,
) -> tuple[Annotated[NDArray[numpy.float64], dict(shape=(None,))], int]:
    """
    The four fields of each unbiased sample, one after another, and the steps taken.
    """

def cheap_cuts(logic: Logic, hazards: Sequence[float], tries: int) -> list[list[int]]: ...
def random_cuts(
    logic: Logic, hazards: Sequence[float], most: int, work: int
) -> list[list[int]]: ...
