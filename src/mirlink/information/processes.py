"""Forked processes, for work of many brief NumPy steps, which threads would spend on the GIL.

A fork sees its parent's arrays without a copy, and the parent works too. `ProcessPoolExecutor`
takes several times as long to start and stop, which would use up the gain of a short stage.
"""

import gc
import mmap
import os
import pickle
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from math import prod
from typing import Any, BinaryIO, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mirlink.information.threads import THREAD_NAME, Item, Outcome, thread_map

_MOST_TICKETS = 2**11  # of two bytes each, which is as much as any pipe holds


def can_fork() -> bool:
    """Not on macOS, whose libraries forbid it, nor while another thread may hold their locks.

    Daemon threads, as of a progress bar or a notebook, are taken not to compute.
    """
    main = threading.main_thread()
    if sys.platform != "linux" or threading.current_thread() is not main:
        return False
    others = [thread for thread in threading.enumerate() if thread is not main]
    return all(other.daemon or other.name.startswith(THREAD_NAME) for other in others)


def cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def shared_zeros(shape: tuple[int, ...], dtype: DTypeLike, workers: int) -> NDArray[Any]:
    """An array that the tasks of `process_map` may write to. Writes to any other can be lost."""
    # Not `can_fork`, which may change its mind before the tasks start.
    if workers == 1 or not prod(shape) or sys.platform != "linux":
        return np.zeros(shape, dtype)
    memory = mmap.mmap(-1, prod(shape) * np.dtype(dtype).itemsize)
    return np.frombuffer(memory, dtype).reshape(shape)


def process_map(
    task: Callable[[Item], Outcome],
    items: Iterable[Item],
    workers: int,
    tick: Callable[[], None] = lambda: None,
) -> list[Outcome]:
    """`task` applied to each item, in the items' order; on threads where forking is not safe.

    `tick` is called in the caller's process, once for each item.
    """
    items = list(items)
    workers = min(workers, len(items))
    if workers > 1 and can_fork():
        return _fork_map(task, items, workers, tick)

    def ticking(item: Item) -> Outcome:
        outcome = task(item)
        tick()
        return outcome

    return thread_map(ticking, items, workers)


def _fork_map(
    task: Callable[[Item], Outcome], items: list[Item], workers: int, tick: Callable[[], None]
) -> list[Outcome]:
    with ExitStack() as stack:
        queue = stack.enter_context(_queue(len(items)))

        def work() -> Iterator[tuple[int, Outcome]]:
            return ((index, task(items[index])) for index in queue)

        children = []
        with suppress(OSError):  # If the system has no more processes, fewer do the work.
            for _ in range(workers - 1):
                children.append(stack.enter_context(_forked(work)))
        outcomes, ticks = {}, 0
        for index, outcomes[index] in work():
            # Items are taken in order, so all but a few of the earlier ones are done.
            while ticks < index:
                ticks += 1
                tick()
        for child in children:
            outcomes.update(_receive(child))
    for _ in range(ticks, len(items)):
        tick()
    return [outcomes[index] for index in range(len(items))]


@contextmanager
def _queue(count: int) -> Iterator[Iterator[int]]:
    """The indices below `count`. Each goes to the one process that reads its ticket from a pipe."""
    step = -(-count // _MOST_TICKETS)
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(np.arange(-(-count // step), dtype=">u2").tobytes())
    with os.fdopen(reading, "rb", buffering=0) as pipe:
        starts = (step * int.from_bytes(ticket) for ticket in iter(lambda: pipe.read(2), b""))
        yield (index for start in starts for index in range(start, min(start + step, count)))


@contextmanager
def _forked(work: Callable[[], Iterator[Any]]) -> Iterator[BinaryIO]:
    """A process that sends the list of what `work` yields, and never outlives the context."""
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as inbox, os.fdopen(writing, "wb") as outbox:
        parent = os.getpid()
        # Python warns of any other thread, and `can_fork` has looked at them.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()
        if not child:
            _serve(work, parent, inbox, outbox)
        try:
            outbox.close()
            yield inbox
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _serve(
    work: Callable[[], Iterator[Any]], parent: int, inbox: BinaryIO, outbox: BinaryIO
) -> NoReturn:
    try:
        gc.disable()  # Finalising the parent's garbage could delete its temporary files.
        inbox.close()
        message: list[Any] | Exception
        try:
            message = list(takewhile(lambda _: os.getppid() == parent, work()))
        except Exception as error:
            error.add_note(f"In a forked process:\n{traceback.format_exc()}")
            message = error
        pickle.dump(message, outbox, pickle.HIGHEST_PROTOCOL)
        outbox.flush()
    finally:
        os._exit(0)  # The parent's buffers and exit handlers are not this process's to run.


def _receive(inbox: BinaryIO) -> list[Any]:
    try:
        message: list[Any] | Exception = pickle.load(inbox)
    except (EOFError, pickle.UnpicklingError):
        raise ChildProcessError(
            "a worker process was ended from outside, perhaps for want of memory; "
            "with threads=1 none is started"
        ) from None
    if isinstance(message, Exception):
        raise message
    return message
