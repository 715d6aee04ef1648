from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from apps.core import database, lookups


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        lookups.register()
        connection_created.connect(database.tune)
        autodiscover_modules("subscribers")
