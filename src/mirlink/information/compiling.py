"""How the MIR kernels are compiled.

Their callers hand them every array. Without allocation they need no reference counts (`_nrt`),
which makes them faster both to compile and to run.
"""

from typing import Any

from numba import njit
from numba.extending import register_jitable

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}

kernel = njit(cache=True, nogil=True, **_OPTIONS)
# Only for kernels of the same file to call, as Numba's cache would miss an edit in another.
kernel_part = register_jitable(**_OPTIONS)
