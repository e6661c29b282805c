"""What a page's script needs to be told, where a browser would be sent elsewhere."""

from collections.abc import Callable
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse

# The id of the user for whom the page was drawn.
USER_HEADER = "Congrua-User"
LOCATION_HEADER = "Congrua-Location"


def is_from_script(request: HttpRequest) -> bool:
    return USER_HEADER in request.headers


def signed_out() -> HttpResponse:
    return HttpResponse(status=HTTPStatus.UNAUTHORIZED, headers={"WWW-Authenticate": "Session"})


class ScriptMiddleware:
    """The page stays, with what was typed in it, and never acts in another user's name."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not is_from_script(request):
            return self.get_response(request)
        if request.headers[USER_HEADER] != str(request.user.pk):
            return signed_out()
        response = self.get_response(request)
        # A script would follow a redirect unseen, and use up the messages meant for the next page.
        if request.method == "POST" and response.has_header("Location"):
            response.status_code = HTTPStatus.NO_CONTENT
            response[LOCATION_HEADER] = response["Location"]
            del response["Location"]
        return response
