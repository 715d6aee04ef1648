"""The application that beat loads. It only sends a task's name, so it does without Django's apps."""

from logging.config import dictConfig
from typing import Any

from celery import Celery
from celery.signals import setup_logging

from config import settings

app = Celery("cfpnet", fixups=[])
app.config_from_object("config.settings", namespace="CELERY")


@setup_logging.connect
def log_like_the_rest(**signal: Any) -> None:
    dictConfig(settings.LOGGING)
