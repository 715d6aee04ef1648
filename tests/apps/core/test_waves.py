from uuid import uuid4

import pytest
from django.utils import timezone

from apps.core import jobs, outbox
from apps.core.models import Job


@pytest.fixture
def handled(monkeypatch):
    """The ids that were done. It fails on any batch that holds `bad`."""
    done = []

    def handle(*, today, ids):
        if "bad" in ids:
            raise ValueError
        done.extend(ids)

    monkeypatch.setitem(outbox.SUBSCRIBERS, "test.batch", outbox.Subscriber("batch", "Batch", handle))
    return done


def batch(*ids, rank=None):
    return outbox.Batch(dict.fromkeys(ids, uuid4()), rank=rank)


def test_a_rank_waits_for_the_one_below(handled, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        outbox.publish_batches("batch", [batch("customer", rank=2), batch("supplier", rank=0)])
    for expected in ("supplier", "customer"):
        free = Job.objects.get(subscriber="test.batch", state="queued", held=False)
        with django_capture_on_commit_callbacks(execute=True):
            jobs.run(free.pk, now=timezone.now())
        assert handled[-1] == expected


def test_one_bad_row_fails_alone(handled):
    outbox.publish_batches("batch", [batch("a", "b", "bad", "c", "d")])
    while job := Job.objects.filter(subscriber="test.batch", state="queued").first():
        jobs.run(job.pk, now=job.run_after)
    assert sorted(handled) == ["a", "b", "c", "d"]
    assert Job.objects.get(state="failed").payload == {"ids": ["bad"]}
