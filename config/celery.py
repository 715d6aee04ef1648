"""The application that workers and beat load."""

import os

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

from apps.core.broker import app

app.autodiscover_tasks()

__all__ = ["app"]
