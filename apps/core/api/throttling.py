from django.conf import settings
from django.core.cache import caches
from rest_framework.throttling import UserRateThrottle


class PerUser(UserRateThrottle):
    """Each web process counts for itself, which costs no query."""

    cache = caches["local"]

    def get_rate(self) -> str:
        return f"{settings.API_CALLS_PER_MINUTE}/min"
