"""The changes, the faults, and what must hold after them."""

import random
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

import psutil
import redis
import requests
from django.conf import settings
from django.db import DatabaseError, connection
from django.db.models import Count, F
from django.utils import timezone

from apps.accounts.services.tokens import create_token
from apps.collection.models import Request, Submission
from apps.core.models import Job
from apps.footprints.models import Footprint, Reevaluation
from apps.products.models import Line, Product
from apps.products.study import study_of
from benchmarks.installation import settle
from benchmarks.loading import Network
from benchmarks.network import network as rows
from cfpnet import calculate
from config.launcher import application
from tests.support.server import Server, wait_for

SCALE = 0.002


class Ordeal:
    """Each change adds a line that took effect four months ago, so re-evaluations fall due as well."""

    def __init__(self, server: Server, seed: int) -> None:
        today = timezone.localdate()
        self.server, self.chance, self.effective_on = server, random.Random(seed), today - timedelta(days=120)
        self.network = Network(rows(SCALE), today - timedelta(days=150))
        self.network.load()
        admins = self.network.admins
        self.tokens = {name: create_token(actor=admin, name="faults")[1] for name, admin in admins.items()}
        self.acknowledged: list[str] = []
        self.unanswered = 0

    def run(self, changes: int, rounds: int) -> dict[str, Any]:
        faults = [
            self._kill_workers,
            self._empty_redis,
            self._kill_web,
            self._kill_redis,
            self._kill_postgres,
        ] * rounds
        due = {changes * (at + 1) // (len(faults) + 1): fault for at, fault in enumerate(faults)}
        asked, strikes = Request.objects.count(), []
        with self._second_beat():
            for number in range(changes):
                if number in due:
                    # From the side, so that it strikes while a change is under way.
                    strikes.append(threading.Timer(self.chance.uniform(0, 0.05), due[number]))
                    strikes[-1].start()
                self._change(f"change-{number}")
            for strike in strikes:
                strike.join()
            start = time.perf_counter()
            wait_for(_database_is_back, "PostgreSQL")
            settle()
        recovered = time.perf_counter() - start
        self._check(asked)
        return {
            "acknowledged": len(self.acknowledged),
            "unanswered_attempts": self.unanswered,
            "faults": len(faults),
            "jobs_run_again": Job.objects.filter(attempts__gt=1).count(),
            "reevaluations": Reevaluation.objects.count(),
            "recovered_s": round(recovered, 1),
        }

    def _change(self, key: str) -> None:
        """As a client would, it tries again when it gets no answer."""
        name = self.chance.choice([each for each in self.network.recipes if not each.startswith("t0")])
        recipe, factor = self.network.recipes[name], self.chance.choice(list(self.network.factors))
        line = {
            "product": str(self.network.products[name].pk),
            "key": key,
            "kind": "material",
            "stage": "materials",
            "factor": str(self.network.factors[factor].pk),
            "details": {"amount": "0.1 kg"},
            "effective_on": str(self.effective_on),
        }
        address = f"{self.server.url}/api/v1/lines/"
        headers, retried = {"Authorization": f"Bearer {self.tokens[recipe['organisation']]}"}, False

        def is_stored() -> bool:
            nonlocal retried
            with suppress(requests.RequestException):
                reply = requests.post(address, json=line, headers=headers, timeout=60)
                # An attempt may have been stored though its answer was lost; its key is then taken.
                if reply.status_code == 201 or (retried and reply.status_code == 400):
                    return True
                _require(reply.status_code >= 500, f"a change was refused: {reply.text}")
            retried, self.unanswered = True, self.unanswered + 1
            time.sleep(0.2)
            return False

        wait_for(is_stored, key)
        recipe["own"].append([factor, "0.1"])
        self.acknowledged.append(key)

    def _check(self, asked: int) -> None:
        stored = Line.objects.filter(key__startswith="change-").values_list("key", flat=True)
        _require(sorted(stored) == sorted(self.acknowledged), "the lines are not those acknowledged")
        _require(
            not Product.objects.exclude(footprint__revision=F("revision")).exists(), "a footprint is stale"
        )
        self.network.check_totals()
        for each in Footprint.objects.select_related("product", "calculation"):
            _require(
                calculate(study_of(each.product)).exact == each.calculation.exact, f"{each.product} differs"
            )
        _require(Request.objects.count() == asked, "a request is doubled")
        for rows_of in (
            Reevaluation.objects.values("product"),
            Submission.objects.values("request", "declaration"),
        ):
            _require(
                not rows_of.annotate(times=Count("pk")).filter(times__gt=1),
                f"a {rows_of.model.__name__} is doubled",
            )

    def _kill_workers(self) -> None:
        with suppress(DatabaseError):
            deadline = time.monotonic() + 2
            while time.monotonic() < deadline and not Job.objects.filter(state="running").exists():
                time.sleep(0.005)
        connection.close()
        self._kill(lambda command: "--queues=default" in command)

    def _kill_web(self) -> None:
        self._kill(lambda command: "granian" in command)

    def _kill_redis(self) -> None:
        self._kill(lambda command: "valkey-server" in command)

    def _kill_postgres(self) -> None:
        """Its immediate shutdown, after which it recovers as from a crash."""
        self._kill(lambda command: "bin/postgres -D" in command, signal.SIGQUIT)

    def _empty_redis(self) -> None:
        with suppress(redis.RedisError), redis.Redis.from_url(settings.REDIS_URL) as client:
            client.flushall()

    def _kill(self, matches: Callable[[str], bool], how: signal.Signals = signal.SIGKILL) -> None:
        def found() -> list[psutil.Process]:
            with suppress(psutil.Error):
                own = psutil.Process(self.server.process.pid).children(recursive=True)
                return [each for each in own if matches(" ".join(each.cmdline()))]
            return []

        for process in wait_for(found, "a process to kill"):
            with suppress(psutil.Error):
                process.send_signal(how)

    @contextmanager
    def _second_beat(self) -> Iterator[None]:
        beat = application.beat(self.server.data_dir.parent, {})
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(beat.arguments, env=beat.environment, **quiet) as process:
            try:
                yield
            finally:
                process.kill()


def _database_is_back() -> bool:
    connection.close()
    with suppress(DatabaseError):
        return Job.objects.exists()
    return False


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)
