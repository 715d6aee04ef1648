from django.conf import settings
from django.core.cache import caches
from rest_framework.throttling import UserRateThrottle


class PerUser(UserRateThrottle):
    """Or per address, for a caller who is no user. Each web process counts for itself, at no query's cost."""

    cache = caches["local"]

    def get_rate(self) -> str:
        return f"{settings.API_CALLS_PER_MINUTE}/min"
