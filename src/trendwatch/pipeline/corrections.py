"""Retracts a wrong release, and retires series. Each is a release of its own, with a reason."""

from collections.abc import Mapping, Sequence

from trendwatch._errors import InputError, UnknownNameError
from trendwatch._times import iso
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.pipeline.result import IngestResult
from trendwatch.storage import retraction
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata, save_metadata


def retract(
    pipeline: Pipeline, dataset: str, release_id: int | None, reason: str
) -> tuple[str, IngestResult | None]:
    """Restore the data as they were before the last release that still stands."""
    with pipeline.database.writing(dataset) as connection:
        writer = ReleaseWriter(connection, dataset)
        if (wrong := retraction.last_standing(writer)) is None:
            raise UnknownNameError(f"dataset {dataset!r} has no release to retract")
        if release_id not in (None, wrong.id):
            raise InputError(
                f"the last release of {dataset} that stands is {wrong.id}, not {release_id}. Retract them "
                "from the newest back, or correct an older one with a new file"
            )
        said = f"{dataset}: retracted release {wrong.id} of {iso(wrong.released_at)}"
        if wrong.is_embargoed:
            retired = {name: each.is_retired for name, each in load_metadata(writer).items()}
            retraction.void(writer, wrong, reason)
            _set_retired(ReleaseWriter(connection, dataset), retired, "as decided during a retracted embargo")
            return f"{said}. It was under embargo, and will never be shown", None
        release = writer.add_own_release("retraction", reason=reason, retracts=wrong.id)
        earlier, restored = load_metadata(writer, wrong), {}
        for name, now in load_metadata(writer).items():
            if (then := earlier.get(name, SeriesMetadata())._replace(is_retired=now.is_retired)) != now:
                restored[name] = then
        save_metadata(writer, release, restored)
        names = retraction.changed_by(writer, wrong)
        batches = ((own, *retraction.without(writer, wrong, own)) for own in writer.batches(names))
        return said, pipeline.restate(writer, release, "the retraction", names, batches)


def retire(pipeline: Pipeline, dataset: str, names: Sequence[str], reason: str, is_retired: bool) -> str:
    with pipeline.database.writing(dataset) as connection:
        writer = ReleaseWriter(connection, dataset)
        for unknown in (name for name in names if not _is_stored(writer, name)):
            raise UnknownNameError(f"no series '{dataset}/{unknown}' in the store")
        count, release = _set_retired(writer, dict.fromkeys(names, is_retired), reason)
    said = f"{dataset}: {count:,} series {'retired' if is_retired else 'taken back into use'}"
    if release and release.is_embargoed:
        return f"{said}, from the end of the embargo at {iso(release.released_at)}"
    return said


def _set_retired(
    writer: ReleaseWriter, wanted: Mapping[str, bool], reason: str
) -> tuple[int, Release | None]:
    """How many series that changes, and the release that does so."""
    about = load_metadata(writer)
    changed = {
        name: old._replace(is_retired=is_retired)
        for name, is_retired in wanted.items()
        if _is_stored(writer, name) and (old := about.get(name, SeriesMetadata())).is_retired != is_retired
    }
    if not changed:
        return 0, None
    release = writer.add_own_release("retirement", reason=reason)
    save_metadata(writer, release, changed)
    return len(changed), release


def _is_stored(writer: ReleaseWriter, name: str) -> bool:
    """One that only a void release brought has no vintage."""
    return name in writer.series and writer.series[name].settings is not None
