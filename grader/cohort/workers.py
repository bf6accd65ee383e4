"""Run a function over many tasks in other processes, outliving any that hangs or dies."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, Literal, TypeVar

from grader.guarded import without_numpy

Task = TypeVar("Task")
Done = TypeVar("Done")
Failure = Literal["timeout", "crash"]
_START_UP_SECONDS = 20


class _Worker(Generic[Task, Done]):
    def __init__(self, function: Callable[[Task], Done]) -> None:
        # Spawning is all that Windows has, and using it everywhere keeps it tested.
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(function, theirs), daemon=True)
        with _interrupts_held():
            self.process.start()
        theirs.close()
        self.index = -1
        self.deadline = time.monotonic() + _START_UP_SECONDS

    def stop(self) -> None:
        self.connection.close()
        self.process.kill()
        self.process.join()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new worker inherits this, so Ctrl-C during its imports prints no traceback."""
    if sys.platform == "win32":
        yield
    else:
        resource_tracker.ensure_running()  # starting it would lift the hold
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _end_with_parent() -> None:
    """Once the parent is killed, nobody else would stop a task that hangs."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(function: Callable[[Task], Done], connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    without_numpy()
    gc.freeze()
    gc.set_threshold(20_000)
    with suppress(EOFError, OSError):  # the parent has gone
        connection.send(None)
        while True:
            connection.send(function(connection.recv()))


def run_all(
    function: Callable[[Task], Done], tasks: Sequence[Task], jobs: int, timeout: float
) -> Iterator[tuple[int, Done | Failure]]:
    """Yield each task's index with its outcome, in the order in which they end."""
    waiting = list(reversed(range(len(tasks))))
    workers = [_Worker(function) for _ in range(min(jobs, len(tasks)))]
    try:
        while workers:
            patience = min(worker.deadline for worker in workers) - time.monotonic()
            ready = wait([worker.connection for worker in workers], max(0, patience))
            for worker in list(workers):
                if worker.connection not in ready and time.monotonic() < worker.deadline:
                    continue
                index, outcome = worker.index, _outcome(worker, worker.connection in ready)
                has_failed = isinstance(outcome, str) and outcome in ("timeout", "crash")
                if has_failed or not waiting:
                    workers.remove(worker)
                    worker.stop()
                    if has_failed and waiting:
                        # One that fails before its first task takes a task with it, so this ends.
                        index = waiting.pop() if index < 0 else index
                        workers.append(_Worker(function))
                else:
                    worker.index, worker.deadline = waiting.pop(), time.monotonic() + timeout
                    with suppress(OSError):
                        worker.connection.send(tasks[worker.index])
                if index >= 0:
                    yield index, outcome
    finally:
        for worker in workers:
            worker.stop()


def _outcome(worker: _Worker[Task, Done], is_ready: bool) -> Any:
    try:
        return worker.connection.recv() if is_ready or worker.connection.poll() else "timeout"
    except (EOFError, OSError):
        return "crash"
