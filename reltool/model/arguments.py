"""Type aliases for ``time=`` and ``failure=``, by which type checkers pick an overload."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Life(Protocol):
    """A lifetime distribution, such as one from scipy.stats."""

    def cdf(self, x: Any, /) -> Any: ...


class Column(Protocol):
    """An array, a series or a data frame. ``__len__`` excludes numpy scalars."""

    def __array__(self) -> Any: ...

    def __len__(self) -> int: ...


Floats: TypeAlias = "NDArray[np.float64]"
Number: TypeAlias = "float | Fraction | np.floating[Any] | np.integer[Any]"
Numbers: TypeAlias = "Sequence[Number] | Sequence[Sequence[Number]] | Column"

Time: TypeAlias = "Number | None"
Times: TypeAlias = "Time | Numbers"
_Value: TypeAlias = "Number | str"
Failure: TypeAlias = "_Value | Mapping[Any, _Value | Mapping[str, _Value | Life]] | None"
_Varied: TypeAlias = "_Value | Numbers"
Failures: TypeAlias = "_Varied | Mapping[Any, _Varied | Mapping[str, _Varied | Life]] | None"
