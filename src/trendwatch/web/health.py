"""Answers the two questions that a supervisor asks: is the process alive, and can it serve requests?"""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from trendwatch._errors import TrendwatchError
from trendwatch.storage.store import database_of
from trendwatch.web.context import CurrentContext

router = APIRouter()


@router.get("/healthz")
async def healthz(context: CurrentContext) -> Response:
    """Fail only if a restart would help. It would not help with the database down, so that is not checked."""
    if not context.is_alive():
        return PlainTextResponse("the scheduler has stopped\n", status_code=503)
    return PlainTextResponse("ok\n")


@router.get("/readyz")
def readyz(context: CurrentContext) -> Response:
    """Fail if the store cannot be used."""
    try:
        database_of(context.store).check()
    except TrendwatchError:
        return PlainTextResponse("the store cannot be used\n", status_code=503)
    return PlainTextResponse("ok\n")
