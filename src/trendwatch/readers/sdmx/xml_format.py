"""Reads SDMX-ML 2.1 data messages, without their structure file.

A generic message marks its dimensions, as ``Value`` elements inside a ``SeriesKey`` or ``ObsKey``. A
structure-specific message gives dimensions and attributes alike as XML attributes of ``Series`` and ``Obs``,
so that we have to tell them apart. The message is parsed as a stream, and no tree is built.
"""

import re
from xml.parsers import expat

from trendwatch._errors import InputError
from trendwatch.readers.cells import Cells, NoTableError
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.sdmx.components import STATUS_IDS, TIME_IDS, Series
from trendwatch.readers.sdmx.keys import guess_xml_key
from trendwatch.readers.sdmx.message import DELETE, Collector

_HTML_START = re.compile(rb"\s*<(!doctype )?html", re.IGNORECASE)
_ROOT_TAG = re.compile("Data$|^Error$|^MessageGroup$")

# expat puts this between the namespace and the name of an element or attribute.
_NAMESPACE_SEPARATOR = " "

# The error code that only says that a query had no results.
_NO_RESULTS_CODE = "100"

# From this code on, a message in the footer is an error whatever its severity, as in HTTP.
_FIRST_ERROR_CODE = "400"

# A message quotes this many characters of a service's error.
_MAX_ERROR_LENGTH = 300


def read(data: bytes, options: ReadOptions) -> Cells:
    """Read a message from UTF-8 text."""
    if _HTML_START.match(data):
        raise NoTableError("this is a web page, not data")
    handler = _Handler()
    parser = expat.ParserCreate("utf-8", _NAMESPACE_SEPARATOR)
    parser.StartElementHandler = handler.start_element
    parser.EndElementHandler = handler.end_element
    parser.CharacterDataHandler = handler.add_text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"the XML is cut off or damaged: {error}") from None
    if handler.error is not None:
        one_line = " ".join(handler.error.split())
        raise InputError(f"the SDMX message reports an error: {one_line[:_MAX_ERROR_LENGTH]}")
    return handler.collector.to_cells("SDMX-ML", options)


def _refuse_doctype(*_: object) -> None:
    raise InputError(
        "the XML has a DOCTYPE, which could declare entities; SDMX has none, and they are not read"
    )


class _Components:
    """The components of one Series or Obs element, by id."""

    def __init__(self, xml_attributes: dict[str, str]) -> None:
        # Those that the message marks as dimensions.
        self.dimensions: dict[str, str] = {}
        # All the others. An XML attribute in a namespace, such as xsi:type, is no component.
        self.others = {
            name: text for name, text in xml_attributes.items() if _NAMESPACE_SEPARATOR not in name
        }

    def period(self) -> str | None:
        for components in (self.dimensions, self.others):
            for name in TIME_IDS:
                if name in components:
                    return components[name]
        return None


class _Handler:
    """Receives the parser's events, and adds each observation to a collector when its element ends."""

    def __init__(self) -> None:
        self.collector = Collector()
        self.error: str | None = None  # the code and text of an error that the message reports
        self._open_tags: list[str] = []
        self._action = ""
        self._dimension_at_observation = TIME_IDS[0]
        self._series = _Components({})
        self._series_has_observations = True
        self._observation = _Components({})
        # The positions in the collector of the series met within the present Series element, or outside any.
        self._series_positions: dict[object, int] = {}

    def start_element(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local_name(name)
        if not self._open_tags and not _ROOT_TAG.search(tag):
            raise NoTableError(f"this XML is no SDMX data message, but a {tag}")
        match tag:
            case "Obs":
                self._observation = _Components(attributes)
            case "Value":
                self._add_generic_value(attributes)
            case "ObsDimension":
                dimension = attributes.get("id", self._dimension_at_observation)
                self._observation.dimensions[dimension] = attributes.get("value", "")
            case "ObsValue":
                self._observation.others["OBS_VALUE"] = attributes.get("value", "")
            case "Series":
                self._series = _Components(attributes)
                self._series_has_observations = False
                self._series_positions = {}
            case "DataSet":
                actions = (text for key, text in attributes.items() if _local_name(key) == "action")
                self._action = next(actions, self._action)
            case "Structure" if "dimensionAtObservation" in attributes:
                self._dimension_at_observation = attributes["dimensionAtObservation"]
            case "ErrorMessage" | "Message" if _is_error(tag, attributes):
                self.error = f"{attributes.get('code', '')} "
        self._open_tags.append(tag)

    def add_text(self, text: str) -> None:
        tag = self._open_tags[-1]
        if tag == "DataSetAction" and text.strip():
            self._action = text.strip()
        elif tag == "Time" and text.strip():  # as SDMX 2.0 gives the period
            self._observation.dimensions[TIME_IDS[0]] = text.strip()
        elif tag == "Text" and self.error is not None:
            self.error += text

    def end_element(self, _name: str) -> None:
        tag = self._open_tags.pop()
        if tag == "Obs":
            self._add_observation()
        elif tag == "Series":
            if not self._series_has_observations and self._action.startswith(DELETE):
                # An observation without a period deletes the whole series.
                self._observation = _Components({})
                self._add_observation()
            self._series = _Components({})
            self._series_positions = {}

    def _add_generic_value(self, attributes: dict[str, str]) -> None:
        """Keep a Value element that is in the key or the attributes of a Series or an Obs."""
        if len(self._open_tags) < 3:
            return
        owner, group = self._open_tags[-2:]
        if owner not in ("Series", "Obs"):
            return
        element = self._series if owner == "Series" else self._observation
        components = element.others if group == "Attributes" else element.dimensions
        name = attributes.get("id") or attributes.get("concept", "")
        components[name] = attributes.get("value", "")

    def _add_observation(self) -> None:
        self._series_has_observations = True
        is_deletion = self._action.startswith(DELETE)
        period = self._observation.period()
        is_in_time_series = period is not None and self._open_tags[-1:] == ["Series"]
        if period is None:
            period = self._series.period()
        if not period and not is_deletion:
            raise InputError("an observation has no TIME_PERIOD")

        components = self._observation.others
        status = next(filter(None, map(components.get, STATUS_IDS)), "")
        if is_deletion and status and "OBS_VALUE" not in components:
            return  # it deletes the status alone
        self.collector.add_observation(
            self._series_position(is_in_time_series),
            period=period or "",
            value=components.get("OBS_VALUE", ""),
            status=status,
            action=self._action,
        )

    def _series_position(self, is_in_time_series: bool) -> int:
        """Return the position of the present observation's series in the collector, and add it if it is new.

        Where time is at the level of the Series element, or there is no such element, the observation holds
        a part of the series' key.
        """
        dimensions = {} if is_in_time_series else _about_series(self._observation.dimensions)
        others = {} if is_in_time_series else _about_series(self._observation.others)
        identity = (tuple(dimensions.items()), tuple(others.items()))
        if identity not in self._series_positions:
            marked = self._series.dimensions | dimensions
            key = {name: code for name, code in marked.items() if name not in TIME_IDS}
            attributes = self._series.others | others
            naming, series_key = (key, None) if key else guess_xml_key(attributes)
            series = Series(naming, attributes, identity=series_key)
            self._series_positions[identity] = self.collector.add_series(series)
        return self._series_positions[identity]


def _local_name(name: str) -> str:
    return name.rpartition(_NAMESPACE_SEPARATOR)[2]


def _is_error(tag: str, attributes: dict[str, str]) -> bool:
    code = attributes.get("code", "")
    if code == _NO_RESULTS_CODE:
        return False
    return tag == "ErrorMessage" or attributes.get("severity") == "Error" or code >= _FIRST_ERROR_CODE


def _about_series(components: dict[str, str]) -> dict[str, str]:
    """Return those of an observation's components that describe its series."""
    return {
        name: text
        for name, text in components.items()
        if name not in TIME_IDS and not name.startswith("OBS_")
    }
