from typing import Any

from django.apps import AppConfig
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate


class FactorsConfig(AppConfig):
    name = "apps.factors"

    def ready(self) -> None:
        post_migrate.connect(_load_starter_library, sender=self)


def _load_starter_library(**signal: Any) -> None:
    from apps.factors.starter import load_starter_library

    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):  # the models fit no older schema
        load_starter_library()
