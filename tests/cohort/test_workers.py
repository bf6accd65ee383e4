import os
import time

from grader.cohort.workers import run_all


def doubled(task):
    if task == "hang":
        time.sleep(600)
    if task == "die":
        os._exit(3)
    return 2 * task


def test_a_task_that_kills_its_worker_stops_no_other():
    found = dict(run_all(doubled, [1, "die", 2, "die", 3], jobs=2, timeout=600))
    assert found == {0: 2, 1: "crash", 2: 4, 3: "crash", 4: 6}


def test_a_task_that_hangs_is_given_up():
    assert dict(run_all(doubled, ["hang", 1], jobs=1, timeout=2)) == {0: "timeout", 1: 2}
