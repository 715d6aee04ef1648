"""Starts programs in stages, keeps them running, and stops them in the reverse order."""

import contextlib
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from config.launcher.child import Child, Program
from config.launcher.console import LaunchError, say
from config.launcher.signals import Stopped, StopRequest

STARTUP_SECONDS = 120
STOP_SECONDS = 10
MAX_RESTARTS = 5
RESTART_WINDOW_SECONDS = 600


class Supervisor:
    def __init__(self, runtime: Path, logs: Path, stop_request: StopRequest) -> None:
        self._runtime = runtime
        self._logs = logs
        self._stop_request = stop_request
        self._stages: list[list[Child]] = []
        self._restart_times: dict[str, list[float]] = defaultdict(list)

    def start(self, *programs: Program) -> None:
        """Starts a stage: programs that need the earlier stages, but not one another."""
        self._stop_request.raise_if_received()
        self._stages.append([])
        for program in programs:
            self._stages[-1].append(Child(program, self._runtime, self._logs))

    def run(self, program: Program) -> None:
        """Runs a program to its end, which must be a success."""
        self._stop_request.raise_if_received()
        child = Child(program, self._runtime, self._logs)
        try:
            while child.exit_status is None:
                self._pause_during_startup()
        finally:
            _stop_together([child])
        if child.exit_status:
            raise LaunchError(f"{child.ending}.\n{child.log.excerpt()}")

    def wait_until(self, is_met: Callable[[], bool], awaited: str) -> None:
        deadline = time.monotonic() + STARTUP_SECONDS
        while not is_met():
            if time.monotonic() > deadline:
                raise LaunchError(f"Waited {STARTUP_SECONDS} s for {awaited}. See the logs in {self._logs}")
            self._pause_during_startup()
        self._stop_request.raise_if_received()

    def keep_running(self) -> None:
        """Ends only by raising: Stopped when asked to, or LaunchError for a program that keeps dying."""
        try:
            while True:
                self._pause(0.5)
                for child in self._children():
                    with contextlib.suppress(OSError):  # a full disk is no reason to stop serving
                        child.log.rotate_if_large()
                    if child.exit_status is not None:
                        self._restart(child)
        except Stopped:
            say("Stopping.")
            raise

    def stop(self) -> None:
        while self._stages:
            _stop_together(self._stages.pop())

    def _children(self) -> list[Child]:
        return [child for stage in self._stages for child in stage]

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)
        self._stop_request.raise_if_received()

    def _pause_during_startup(self) -> None:
        self._pause(0.05)
        for child in self._children():
            if child.exit_status is not None:
                raise LaunchError(f"{child.ending} while cfpnet was starting.\n{child.log.excerpt()}")

    def _restart(self, child: Child) -> None:
        now = time.monotonic()
        recent = self._restart_times[child.program.name]
        recent[:] = [moment for moment in recent if now - moment < RESTART_WINDOW_SECONDS]
        if len(recent) >= MAX_RESTARTS:
            raise LaunchError(
                f"{child.ending} after {MAX_RESTARTS} restarts within {RESTART_WINDOW_SECONDS // 60} "
                f"minutes, so cfpnet has stopped.\n{child.log.excerpt()}"
            )
        recent.append(now)
        say(f"{child.ending}; starting it again. See {child.log.path}")
        child.finish()
        child.start()


def _stop_together(children: list[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.finish(max(0, deadline - time.monotonic()))
