"""A supervised process that does one call at a time, under a hard deadline.

Pool libraries time a whole task. Here the deadline follows the solve's own clock, which leaves
out building the problem and compiling, and Dask's daemonic workers can start these processes too.
"""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any

from pcbench.core.errors import InputError
from pcbench.core.result import Status

GRACE = 1.0  # seconds for a solver to notice its time limit by itself
UNTIMED_LIMIT = 1800.0  # seconds for building a problem, importing or compiling
HEARTBEAT = 0.25

_BLAS_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)


@dataclass(frozen=True)
class Threads:
    blas: int
    kernel: int


@dataclass(frozen=True)
class Lost:
    """The outcome of a call whose process died or had to be ended."""

    status: Status
    message: str
    n: int | None
    seconds: float


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    def __init__(self, threads: Threads) -> None:
        if os.name != "posix":
            raise InputError("worker processes need Linux, macOS or WSL")
        self._threads = threads
        self._process: subprocess.Popen[bytes] | None = None

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Start `function(*arguments, tell)`, where `tell(seconds left, n)` sets the deadline."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._start()
        self._n: int | None = None
        self._limit: float | None = None
        self._set_clock(None)
        with suppress(OSError):  # a process that has just died shows up in `outcome`
            self.connection.send((function, arguments))

    def outcome(self, wait: float = 0.0) -> Any:
        """The call's value or a Lost, and None while it is still running."""
        assert self._process is not None
        try:
            while self.connection.poll(wait):
                kind, value = self.connection.recv()
                if kind == "done":
                    return value
                if kind == "refused":
                    raise InputError(value)
                left, self._n = value
                self._set_clock(left)
                wait = 0.0
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            return self._lose(Status.ERROR, _cause_of_death(self._process.returncode))
        if self._process.poll() is not None and not self.connection.poll():
            return self._lose(Status.ERROR, _cause_of_death(self._process.returncode))
        if monotonic() < self._deadline:
            return None
        if self._timed:
            return self._lose(
                Status.TIME_LIMIT, f"ended by force at the limit of {self._limit:g} s"
            )
        return self._lose(Status.ERROR, f"setting up took over {UNTIMED_LIMIT:g} s")

    def wait(self) -> Any:
        while (outcome := self.outcome(HEARTBEAT)) is None:
            pass
        return outcome

    def close(self) -> None:
        if self._process is None:
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)  # with anything a solver started
        self._process.wait()
        self.connection.close()
        self._process = None

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        program = (
            f"import sys; sys.path[:] = {sys.path!r}\n"
            "from pcbench.experiment.worker_main import serve\n"
            f"serve({theirs.fileno()}, {os.getpid()})"
        )
        pinned = dict.fromkeys(_BLAS_VARIABLES, str(self._threads.blas))
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", program],
                env=os.environ | pinned | {"NUMBA_NUM_THREADS": str(self._threads.kernel)},
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=2,  # what a solver prints must not mix with the results
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
        self.connection = Connection(ours.detach())

    def _set_clock(self, left: float | None) -> None:
        self._timed, self._since = left is not None, monotonic()
        self._deadline = self._since + (UNTIMED_LIMIT if left is None else left + GRACE)
        if left is not None:
            self._limit = max(left, self._limit or left)

    def _lose(self, status: Status, message: str) -> Lost:
        seconds = monotonic() - self._since if self._timed else 0.0
        self.close()
        return Lost(status, message, self._n, seconds)


def _cause_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return f"the worker process exited with code {code}"
    name = signal.Signals(-code).name if -code in list(signal.Signals) else f"signal {-code}"
    hint = "; most likely it ran out of memory" if -code == signal.SIGKILL else ""
    return f"the worker process was killed by {name}{hint}"
