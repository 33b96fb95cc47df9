"""Small launches of several threads are joined, and none waits for ever."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from platesweep.kernels.backends.device import BackendUnavailable, Launch
from platesweep.kernels.backends.gathering import feeding


class Device:
    blocks = 8

    def __init__(self, error_if_joined=None):
        self.launches, self._error = [], error_if_joined

    def run(self, *launches):
        if self._error and len(launches) > 1:
            raise self._error
        self.launches.append(
            (*{each.kernel for each in launches}, sum(len(each.panels) for each in launches))
        )
        for each in launches:
            each.outputs[0][each.panels] += 1


def feed(device, *threads, limits=None):
    """Each thread's kernels and counts of panels, in turn. Returns the error that each ended with."""
    ready = threading.Barrier(len(threads), timeout=60)

    def work(steps, limit):
        with feeding(device, limit) as gathering:
            ready.wait()
            for kernel, count in steps:
                gathering.run(Launch(kernel, np.arange(count), (), (solved := np.zeros(count),)))
                assert (solved == 1).all()

    with ThreadPoolExecutor(len(threads)) as pool:
        futures = [
            pool.submit(work, *each) for each in zip(threads, limits or [1] * len(threads), strict=True)
        ]
        return [future.exception(60) for future in futures]


def test_small_launches_wait_until_they_fill_the_device():
    assert not any(feed(device := Device(), *[[("path", 2)]] * 4))
    assert device.launches == [("path", 8)]


def test_when_all_wait_the_hindmost_goes_on_and_joins_the_others():
    assert not any(feed(device := Device(), [("path", 1)], [("buckling", 2), ("path", 2), ("path", 1)]))
    assert device.launches == [("buckling", 2), ("path", 3), ("path", 1)]


def test_threads_with_a_long_limit_hold_up_none_with_a_short_one():
    assert not any(feed(device := Device(), *([("path", count)] for count in (1, 2, 4)), limits=[1, 60, 60]))
    assert sorted(device.launches) == [("path", 1), ("path", 6)]


def test_a_thread_that_leaves_frees_those_that_waited_for_it():
    assert not any(feed(device := Device(), [("path", 1)], []))
    assert device.launches == [("path", 1)]


def test_launches_that_lack_memory_together_run_apart():
    assert not any(feed(device := Device(MemoryError()), [("path", 1)], [("path", 2)]))
    assert sorted(device.launches) == [("path", 1), ("path", 2)]


@pytest.mark.parametrize("threads", [2, 5])
def test_a_failed_device_is_told_to_every_thread(threads):
    error = BackendUnavailable("the GPU failed")
    assert feed(Device(error), *[[("path", 1)]] * threads) == [error] * threads
