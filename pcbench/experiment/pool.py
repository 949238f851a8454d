"""Run jobs on this machine's worker processes."""

import selectors
from collections.abc import Callable, Sequence
from typing import Any

from pcbench.experiment.execute import execute, failure
from pcbench.experiment.job import Job
from pcbench.experiment.plan import Plan
from pcbench.experiment.record import Record
from pcbench.experiment.worker import HEARTBEAT, Lost, Threads, Worker, usable_cores


def as_record(job: Job, outcome: Record | Lost) -> Record:
    if isinstance(outcome, Lost):
        return failure(job, outcome.status, outcome.message, outcome.n, outcome.seconds)
    return outcome


class LocalPool:
    def __init__(self, plan: Plan, jobs: int | None) -> None:
        config, cores = plan.config, usable_cores()
        wanted = jobs or config.jobs or max(1, cores // config.blas_threads)
        self._plan, self._size = plan, min(wanted, len(plan.jobs))
        # BLAS keeps one fixed count, because its sums round differently with each. The kernels'
        # do not, so they may take the cores that are left.
        self._threads = Threads(config.blas_threads, max(1, cores // self._size))

    def describe(self) -> dict[str, Any]:
        threads = self._threads
        return {"threads": {"jobs": self._size, "blas": threads.blas, "kernel": threads.kernel}}

    def run(self, jobs: Sequence[Job], deliver: Callable[[Record], None]) -> None:
        waiting = iter(jobs)
        workers = [Worker(self._threads) for _ in range(self._size)]
        busy: dict[Worker, Job] = {}

        def feed(worker: Worker) -> None:
            if (job := next(waiting, None)) is not None:
                busy[worker] = job
                worker.submit(execute, job, self._plan.plugins, None)

        try:
            for worker in workers:
                feed(worker)
            while busy:
                with selectors.PollSelector() as selector:
                    for worker in busy:
                        selector.register(worker.connection, selectors.EVENT_READ)
                    selector.select(HEARTBEAT)
                for worker in list(busy):
                    if (outcome := worker.outcome()) is not None:
                        record = as_record(busy.pop(worker), outcome)
                        feed(worker)
                        deliver(record)
        finally:
            for worker in workers:
                worker.close()

    def close(self) -> None:
        """Nothing is left: the workers end with `run`."""
