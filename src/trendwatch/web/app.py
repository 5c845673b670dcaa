"""The dashboard and the API as one application. Nothing in it writes."""

import logging
from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from trendwatch._errors import InputError, TrendwatchError, UnknownNameError
from trendwatch._version import __version__
from trendwatch.web import api, health, overview, release, series
from trendwatch.web.auth import guard
from trendwatch.web.context import WebContext
from trendwatch.web.rendering import page

logger = logging.getLogger(__name__)


def create_app(site: WebContext) -> FastAPI:
    # FastAPI's own documentation pages would load their scripts from the internet.
    app = FastAPI(
        title="trendwatch", version=__version__, description=api.ABOUT, docs_url=None, redoc_url=None
    )
    app.state.site = site
    app.include_router(api.router)
    for module in (overview, series, release, health):
        app.include_router(module.router, include_in_schema=False)
    app.add_api_route("/static/plotly.min.js", _plotly, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (TrendwatchError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _explain)
    app.middleware("http")(guard)
    app.add_middleware(GZipMiddleware, minimum_size=100_000, compresslevel=1)
    return app


def _plotly() -> Response:
    spec = find_spec("plotly")
    path = Path((spec and spec.origin) or "").with_name("package_data") / "plotly.min.js"
    return FileResponse(
        path, media_type="text/javascript", headers={"cache-control": "private, max-age=86400"}
    )


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, reason = error.status_code, error.detail
    elif isinstance(error, RequestValidationError):
        status, reason = 422, "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors())
    elif isinstance(error, InputError):
        status, reason = 404 if isinstance(error, UnknownNameError) else 422, str(error)
    else:
        logger.error("the dashboard could not answer: %s", error)
        status, reason = 503, "the store cannot be read just now; the log says why"
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"detail": reason}, status)
    return page(request, "error.html", status=status, reason=reason)
