"""The few addresses that need no sign-in."""

from django.db import DatabaseError, connection
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from billing_site.web.middleware import Request, Responder
from bills.runs.driving import workers_are_up


@require_safe
@cache_control(max_age=300)
def logo(request: Request) -> HttpResponse:
    if not request.utility.logo:
        raise Http404
    return HttpResponse(bytes(request.utility.logo), content_type="image/png")


def health(respond: Responder) -> Responder:
    """Middleware, so that it answers under any host name, and when the database is down."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path.rstrip("/") != "/healthz":
            return respond(request)
        up = {"database": _database_is_up(), "workers": workers_are_up()}
        return JsonResponse(up, status=200 if all(up.values()) else 503)

    return middleware


def _database_is_up() -> bool:
    try:
        connection.ensure_connection()
    except DatabaseError:
        return False
    return connection.is_usable()
