"""Finds and ends processes that have outlived their parent.

They are known by a random mark that they inherit, never by a stored process id, which may have
passed to an innocent process since.
"""

import contextlib
import os
import signal
import time

import psutil

MARK_VARIABLE = "CFPNET_PROCESS_MARK"
PATIENCE_SECONDS = 5


def end(mark: str) -> int:
    """Ends every process whose mark begins with this one, and says how many there were."""
    seen: set[int] = set()
    started = time.monotonic()
    while (found := _marked(mark)) and (waited := time.monotonic() - started) < 2 * PATIENCE_SECONDS:
        for process in found:
            seen.add(process.pid)
            with contextlib.suppress(psutil.Error):
                if process.name() == "postgres" and waited < PATIENCE_SECONDS:
                    process.send_signal(signal.SIGQUIT)  # as abrupt, but gives back shared memory
                    process.resume()
                else:
                    process.kill()
        time.sleep(0.05)
    return len(seen)


def _marked(mark: str) -> list[psutil.Process]:
    psutil.process_iter.cache_clear()
    return [
        process for process in psutil.process_iter() if process.pid != os.getpid() and _bears(process, mark)
    ]


def _bears(process: psutil.Process, mark: str) -> bool:
    try:
        # PostgreSQL overwrites its environment with a title, so it carries the mark as its cluster name.
        if process.name() == "postgres" and mark in " ".join(process.cmdline()):
            return True
        return process.environ().get(MARK_VARIABLE, "").startswith(mark)
    except (psutil.Error, OSError):
        return False
