"""Serves one series as a file: a table, a revision triangle or a picture."""

import re
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Query, Response

from trendwatch.config.time_zones import as_of_time, zone_of
from trendwatch.reports.export import export
from trendwatch.reports.plots import draw_series
from trendwatch.web.context import CurrentContext
from trendwatch.web.schemas import Measure
from trendwatch.web.series import DEFAULT_YEARS, Years

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "png": "image/png",
    "svg": "image/svg+xml",
}

# These could not be in a file's name on Windows, or would lead out of its folder, or hide it.
_UNSAFE_IN_FILE_NAME = re.compile(r'[/\\:*?"<>|]|^\.+')

# Windows takes a file of such a name for a device, whatever its extension.
_DEVICE_NAME = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d)(\.|$)", re.IGNORECASE)

# File systems allow a name 255 bytes. The rest is left for the kind of table and the extension.
_MAX_STEM_BYTES = 200

router = APIRouter()


@router.get("/download/{dataset}/{series:path}")
def download_series(
    context: CurrentContext,
    dataset: str,
    series: str,
    file_format: Annotated[Literal["csv", "xlsx", "png", "svg"], Query(alias="format")] = "csv",
    as_of: str | None = None,
    triangle: Measure | None = None,
    years: Years = DEFAULT_YEARS,
) -> Response:
    """Send a file. ``triangle`` asks a table for every vintage of a measure; ``years`` limits a picture."""
    name = f"{dataset}/{series}"
    time = as_of_time(context.config, name, as_of) if as_of else None
    if file_format in ("png", "svg"):
        content = draw_series(context.store, name, time, years, file_format, zone_of(context.config, name))
    else:
        is_triangle = triangle is not None
        content = export(
            context.store, name, time, measure=triangle, is_triangle=is_triangle, file_format=file_format
        )

    stem = _safe_file_stem(series)
    if triangle:
        stem += f"-{triangle}-triangle"
    quoted_file_name = quote(f"{stem}.{file_format}", safe="")
    headers = {"content-disposition": f"attachment; filename*=UTF-8''{quoted_file_name}"}
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[file_format])


def _safe_file_stem(series: str) -> str:
    """Return a series' name in a form that any system can give to a file."""
    stem = _UNSAFE_IN_FILE_NAME.sub("_", series)
    if _DEVICE_NAME.match(stem):
        stem = f"_{stem}"
    return stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
