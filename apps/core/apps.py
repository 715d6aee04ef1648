from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules

from apps.core import lookups


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        lookups.register()
        autodiscover_modules("subscribers")
