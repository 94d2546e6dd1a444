"""Holds the linear algebra to one thread while the window is open.

After each product of matrices, OpenBLAS's helper threads spin for a tenth of a second. With few cores that holds up
the window for as long, and our matrices are too small to gain from them.
"""

import os
from collections.abc import Callable

from threadpoolctl import ThreadpoolController

_VARIABLE = "OPENBLAS_NUM_THREADS"


def hold_to_one_thread() -> Callable[[], None]:
    """Returns what gives a script its threads back. A number that the user has chosen is left as it is."""
    if _VARIABLE in os.environ:
        return lambda: None
    loaded = ThreadpoolController().select(user_api="blas")
    before = max((library["num_threads"] for library in loaded.info()), default=None)
    loaded.limit(limits=1)
    # scipy has an OpenBLAS of its own, which may be loaded later.
    os.environ[_VARIABLE] = "1"

    def release() -> None:
        if os.environ.pop(_VARIABLE, None):
            ThreadpoolController().limit(limits=before, user_api="blas")

    return release
