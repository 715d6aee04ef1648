"""Prometheus metrics. They are read from the database, so every web process gives the same."""

from collections.abc import Iterator

from django.conf import settings
from django.db.models import Count, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from apps.core.models import Heartbeat, Job
from apps.core.outbox import BULK, SUBSCRIBERS


class _Outbox(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        now, queues = timezone.now(), sorted({BULK, *(each.queue for each in SUBSCRIBERS.values())})
        unfinished = Job.objects.exclude(state=Job.State.DONE)
        due = unfinished.filter(state=Job.State.QUEUED, run_after__lte=now)
        oldest = dict(due.values_list("queue").annotate(Min("run_after")))
        counts = {
            (queue, state): count
            for queue, state, count in unfinished.values_list("queue", "state").annotate(Count("pk"))
        }
        age = GaugeMetricFamily(
            "cfpnet_queue_age_seconds", "How long the oldest due job has waited.", labels=["queue"]
        )
        jobs = GaugeMetricFamily("cfpnet_jobs", "Jobs that are not done.", labels=["queue", "state"])
        for queue in queues:
            age.add_metric([queue], (now - oldest.get(queue, now)).total_seconds())
            for state in (Job.State.QUEUED, Job.State.RUNNING, Job.State.FAILED):
                jobs.add_metric([queue, state.value], counts.get((queue, state), 0))
        yield from (age, jobs)
        swept = Heartbeat.objects.filter(name="sweep").first()
        yield GaugeMetricFamily(
            "cfpnet_last_sweep_timestamp_seconds",
            "When the scheduler's sweep last ran.",
            swept.at.timestamp() if swept else 0,
        )


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token = settings.METRICS_TOKEN
    if not (token and constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {token}")):
        raise Http404
    return HttpResponse(generate_latest(_Outbox()), content_type=CONTENT_TYPE_LATEST)
