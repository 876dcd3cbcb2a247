"""Tigramite's PCMCI and PCMCI+ with ParCorr. Runs in the peers' environment.

Usage: python -m benchmarks.pcmci_peer SERIES.npy run_pcmci|run_pcmciplus MAX_LAG; prints "ready"
when the search starts, then its seconds.
"""

import sys
import time

import numpy as np


def main(path: str, search: str, max_lag: str) -> None:
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    peer = PCMCI(DataFrame(np.load(path)), ParCorr())
    print("ready", flush=True)
    start = time.perf_counter()
    getattr(peer, search)(tau_max=int(max_lag), pc_alpha=0.01)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])
