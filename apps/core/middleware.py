from django.http import HttpResponsePermanentRedirect
from django.middleware.common import CommonMiddleware


class SameMethodRedirect(HttpResponsePermanentRedirect):
    status_code = 308


class AddSlashMiddleware(CommonMiddleware):
    """After a 301, a client would turn its POST into a GET, and take the list it gets for success."""

    response_redirect_class = SameMethodRedirect
