"""Time commands side by side, and watch their memory."""

import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from statistics import median

import psutil

Command = Sequence[object]


def seconds(command: Command) -> float:
    start = time.perf_counter()
    _refuse_failure(subprocess.run(list(map(str, command)), capture_output=True).returncode)
    return time.perf_counter() - start


def seconds_and_megabytes(command: Command) -> tuple[float, float]:
    """The memory is the most that any one of its processes held."""
    start, most = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            most = max(most, *(member.memory_info().rss for member in family))
        time.sleep(0.1)
    _refuse_failure(process.returncode)
    return time.perf_counter() - start, most / 1e6


def side_by_side(runs: int, *timers: Callable[[], float]) -> list[float]:
    """Each timer's median. They take turns, so that a slow minute hurts all alike."""
    rounds = [[timer() for timer in timers] for _ in range(runs)]
    return [median(times) for times in zip(*rounds, strict=True)]


def _refuse_failure(status: int) -> None:
    if status not in (0, 1):
        raise SystemExit(f"A timed command ended with status {status}.")
