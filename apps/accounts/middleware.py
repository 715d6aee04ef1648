from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import add_never_cache_headers

View = Callable[[HttpRequest], HttpResponse]


def reader_preferences(get_response: View) -> View:
    """Answers in the user's chosen language, and keeps what they read out of every cache."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if language := getattr(request.user, "language", ""):
            translation.activate(language)
        response = get_response(request)
        add_never_cache_headers(response)
        return response

    return middleware
