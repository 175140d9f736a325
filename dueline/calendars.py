"""When a machine is open."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Calendar:
    """Hashable, so that machines with the same hours share one expansion."""

    def stretches(self, since: int, until: int) -> NDArray[np.int64]:
        """Open time within [since, until] as sorted rows of (start, end), clipped to it, none empty or touching."""
        raise NotImplementedError
