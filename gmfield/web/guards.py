"""Who may ask: only this dashboard's own page, on this machine."""

import re
from collections.abc import Awaitable, Callable

from fastapi import Request, Response
from fastapi.responses import JSONResponse

# Any other name could be a stranger's, pointed at this machine (DNS rebinding).
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")

_HEADERS = {
    # plotly.js writes inline styles and draws heat maps as data: images.
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    if not _LOOPBACK_HOST.fullmatch(request.headers.get("host", "")):
        response = _refusal("Open the dashboard by the address that gmfield serve printed.")
    elif _from_another_site(request):
        response = _refusal("Requests from other sites are refused.")
    else:
        response = await answer(request)
    response.headers.update(_HEADERS)
    return response


def _from_another_site(request: Request) -> bool:
    headers = request.headers
    if headers.get("origin") not in (None, f"http://{headers['host']}"):
        return True
    opens_the_page = request.method == "GET" and request.url.path == "/"
    return not opens_the_page and headers.get("sec-fetch-site") in ("cross-site", "same-site")


def _refusal(message: str) -> Response:
    return JSONResponse({"error": message}, 403)
