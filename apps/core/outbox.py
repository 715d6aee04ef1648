"""Events, and the jobs that they owe.

An event is stored in the transaction that caused it, as one job per subscriber. The broker carries only
job ids, so a lost message delays a job and a doubled one does nothing.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core import broker
from apps.core.errors import Conflict
from apps.core.models import Heartbeat, Job, Occasion

logger = logging.getLogger(__name__)

# Published once a day. Its subscribers do all that is due by their date, so days of downtime need no replay.
DAY_BEGAN = "day.began"

MAX_ATTEMPTS = 6
FIRST_RETRY = timedelta(seconds=5)
LEASE = timedelta(seconds=20)
ANNOUNCE_AGAIN = timedelta(seconds=15)
KEEP_DONE = timedelta(days=30)
SWEEP_BATCH = 500

Handler = Callable[..., None]


class Hopeless(Exception):
    """Raised from a failure that trying again will not mend."""


@dataclass(frozen=True)
class Subscriber:
    topic: str
    label: StrOrPromise
    handler: Handler
    queue: str
    only_if: Callable[[Any], bool] | None


SUBSCRIBERS: dict[str, Subscriber] = {}


def subscribe(
    topic: str,
    *,
    name: str,
    label: StrOrPromise,
    queue: str = "default",
    only_if: Callable[[Any], bool] | None = None,
) -> Callable[[Handler], Handler]:
    """Call the function with `today` and the payload of each event of the topic.

    Stored jobs refer to `name`, so it never changes. `only_if` is asked with the event's organisation, and
    spares the jobs of what few organisations use.
    """

    def register(handler: Handler) -> Handler:
        SUBSCRIBERS[name] = Subscriber(topic, label, handler, queue, only_if)
        return handler

    return register


def label_of(job: Job) -> str:
    return str(SUBSCRIBERS[job.subscriber].label) if job.subscriber in SUBSCRIBERS else job.subscriber


def publish(
    topic: str,
    payload: dict[str, Any],
    *,
    organisation_id: UUID | None,
    subject: str = "",
    bulk: bool = False,
    delay: timedelta = timedelta(0),
) -> None:
    """Store an event. `bulk` work has a queue of its own, so that a person's change does not wait for it."""
    now = timezone.now()
    jobs = Job.objects.bulk_create(
        Job(
            organisation_id=organisation_id,
            subscriber=name,
            queue="bulk" if bulk else subscriber.queue,
            subject=subject[:300],
            payload=payload,
            run_after=now + delay,
            check_at=now + (delay or ANNOUNCE_AGAIN),
        )
        for name, subscriber in SUBSCRIBERS.items()
        if subscriber.topic == topic and (subscriber.only_if is None or subscriber.only_if(organisation_id))
    )
    if jobs and not delay:
        _announce_after_commit(jobs)


def first_time(occasion: str) -> bool:
    """True once for each text, however many ask at once; undone with the caller's transaction."""
    return Occasion.objects.get_or_create(key=occasion)[1]


def run(job_id: int, *, now: datetime) -> None:
    """Do one job, unless it is not due or someone else has taken it."""
    # The attempt is committed first, so that a job which kills its worker still runs out of attempts.
    taken = Job.objects.filter(pk=job_id, state=Job.State.QUEUED, run_after__lte=now).update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, check_at=now + LEASE
    )
    if not taken:
        return
    with transaction.atomic():
        # This lock extends the lease for as long as the worker lives; the sweeper skips locked rows.
        job = Job.objects.select_for_update().filter(pk=job_id, state=Job.State.RUNNING).first()
        if job is None:
            return
        try:
            with transaction.atomic():
                SUBSCRIBERS[job.subscriber].handler(today=timezone.localdate(now), **job.payload)
        except Exception as error:
            logger.exception("Job %s (%s) failed", job.pk, job.subscriber)
            # Only the kind of error is shown to users: its text may quote another organisation's data.
            hopeless = isinstance(error, Hopeless)
            _note_failure(job, type(error.__cause__ if hopeless else error).__name__, now, hopeless)
        else:
            # A mail's payload holds a secret link, which should not outlive the sending.
            job.state, job.payload, job.error, job.finished_at = Job.State.DONE, {}, "", now
            job.save()


@transaction.atomic
def sweep(*, now: datetime) -> None:
    """Take back the jobs of dead workers, announce those that nobody has started, and begin the day."""
    overdue = list(
        Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING], check_at__lte=now)
        .select_for_update(skip_locked=True)
        .order_by("check_at")[:SWEEP_BATCH]
    )
    waiting = [job for job in overdue if job.state == Job.State.QUEUED]
    for job in overdue:
        if job.state == Job.State.RUNNING:
            _note_failure(job, "WorkerLost", now)
    if waiting:
        Job.objects.filter(pk__in=[job.pk for job in waiting]).update(check_at=now + ANNOUNCE_AGAIN)
        _announce_after_commit(waiting)
    Job.objects.filter(state=Job.State.DONE, finished_at__lt=now - KEEP_DONE).delete()
    Heartbeat.objects.update_or_create(name="sweep", defaults={"at": now})
    if first_time(f"day {timezone.localdate(now)}"):
        publish(DAY_BEGAN, {}, organisation_id=None, bulk=True)


def retry(job: Job) -> None:
    """Give a failed job a new set of attempts."""
    now = timezone.now()
    revived = Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(
        state=Job.State.QUEUED, attempts=0, run_after=now, check_at=now + ANNOUNCE_AGAIN, finished_at=None
    )
    if not revived:
        raise Conflict(_("Only a failed job can be tried again."))
    job.refresh_from_db()
    _announce_after_commit([job])


def _note_failure(job: Job, error: str, now: datetime, hopeless: bool = False) -> None:
    job.error = error
    if hopeless or job.attempts >= MAX_ATTEMPTS:
        job.state, job.finished_at = Job.State.FAILED, now
    else:
        job.state = Job.State.QUEUED
        job.run_after = job.check_at = now + FIRST_RETRY * 3 ** (job.attempts - 1)
    job.save()


def _announce_after_commit(jobs: list[Job]) -> None:
    transaction.on_commit(lambda: broker.announce((job.pk, job.queue) for job in jobs), robust=True)
