from django.utils import timezone

from apps.core import jobs
from apps.core.broker import app


@app.task(name="core.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id, now=timezone.now())


@app.task(name="core.sweep")
def sweep() -> None:
    jobs.sweep(now=timezone.now())
