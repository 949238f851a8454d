"""The inside of a worker process: call what the parent sends, until the parent goes."""

import ctypes
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from pcbench.core.errors import InputError

_PR_SET_PDEATHSIG = 1


def serve(descriptor: int, parent: int) -> None:
    _die_with(parent)
    with suppress(OSError):  # short of memory, the kernel should end a solve and not the run
        Path("/proc/self/oom_score_adj").write_text("1000")
    os.set_inheritable(descriptor, False)
    connection = Connection(descriptor)

    def tell(left: float | None, n: int) -> None:
        connection.send(("clock", (left, n)))

    while True:
        try:
            function, arguments = connection.recv()
        except (EOFError, OSError):
            os._exit(0)
        try:
            reply = ("done", function(*arguments, tell))
        except InputError as error:
            reply = ("refused", str(error))
        sys.stdout.flush()
        connection.send(reply)


def _die_with(parent: int) -> None:
    """End this process when its parent dies, even by kill -9."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform == "linux":  # the kernel's way also ends native code that holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=watch, daemon=True).start()
