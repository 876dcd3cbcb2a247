import multiprocessing
import threading
import warnings

import pytest

from mirlink.information.threads import side_by_side, thread_map


def on_two_threads():
    """Passes only if two tasks run at the same time."""
    barrier = threading.Barrier(2, timeout=30)
    assert sorted(thread_map(lambda _: barrier.wait(), range(2), 2)) == [0, 1]


def test_tasks_may_start_threads_of_their_own():
    table = thread_map(lambda row: thread_map(lambda k: 10 * row + k, range(3), 3), range(3), 3)
    assert table == [[0, 1, 2], [10, 11, 12], [20, 21, 22]]


def test_two_steps_run_at_once_and_keep_their_places():
    barrier = threading.Barrier(2, timeout=30)

    def meet(name):
        barrier.wait()
        return name

    assert side_by_side(lambda: meet("first"), lambda: meet("second"), 2) == ("first", "second")


def test_an_error_on_another_thread_reaches_the_caller():
    barrier, caller = threading.Barrier(2, timeout=30), threading.current_thread()

    def task(_):
        barrier.wait()
        if threading.current_thread() is not caller:
            raise KeyError("elsewhere")

    with pytest.raises(KeyError, match="elsewhere"):
        thread_map(task, range(2), 2)


def test_a_forked_process_gets_threads_of_its_own():
    on_two_threads()
    child = multiprocessing.get_context("fork").Process(target=on_two_threads)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child.start()
    child.join()
    assert child.exitcode == 0
