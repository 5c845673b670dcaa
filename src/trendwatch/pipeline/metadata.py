"""Finds what a delivery changes in the titles, units and other metadata of its series."""

from collections.abc import Mapping

from trendwatch.readers.delivery import Delivery, Numbering
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata


def changed_metadata(
    writer: ReleaseWriter, known: Mapping[str, SeriesMetadata], delivery: Delivery
) -> dict[str, SeriesMetadata]:
    """Return the metadata of each series for which the delivery states something new. The rest stays."""
    stated = [delivery.titles, delivery.units, delivery.bases, delivery.dataflows, delivery.year_starts]
    if not (any(stated) or delivery.numberings):
        return {}
    changed = {}
    for name in delivery.names:
        old = known.get(name, SeriesMetadata())
        new = old._replace(
            title=delivery.titles.get(name) or old.title,
            unit=delivery.units.get(name) or old.unit,
            base=delivery.bases.get(name) or old.base,
            dataflow=delivery.dataflows.get(name) or old.dataflow,
            year_start=delivery.year_starts.get(name) or old.year_start,
            numbering=_numbering_to_keep(writer, delivery, name) or old.numbering,
        )
        if new != old:
            changed[name] = new
    return changed


def _numbering_to_keep(writer: ReleaseWriter, delivery: Delivery, name: str) -> str | None:
    """Return the numbering of a quarterly series' periods, if the delivery shows it."""
    numbering = delivery.numberings.get(name)
    if numbering is None or numbering is Numbering.OPEN or writer.series[name].periods_per_year != 4:
        return None
    return numbering.value
