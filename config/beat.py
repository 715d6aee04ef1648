"""The application that beat loads. It only sends a task's name, so it does without Django's apps."""

from celery import Celery

app = Celery("cfpnet", fixups=[])
app.config_from_object("config.settings", namespace="CELERY")
