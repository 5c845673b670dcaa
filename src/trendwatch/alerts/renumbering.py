"""Keeps track of what the channels know, when a backfill gives the turns of a dataset new ids."""

from collections import defaultdict
from typing import NamedTuple

from trendwatch._turns import KINDS, MAX_REDATING
from trendwatch.storage import outbox
from trendwatch.storage.outbox import LastSent
from trendwatch.storage.release_writer import ReleaseWriter


class StandingTurn(NamedTuple):
    series_id: int
    kind: str
    period: int


def standing_turns(writer: ReleaseWriter) -> dict[int, StandingTurn]:
    """Return the dataset's turns that are not withdrawn, by their ids."""
    turns = {}
    for names in writer.batches(list(writer.series)):
        states = writer.load(names, ())
        fields = states.turns[["row", "kind", "period"]].tolist()
        for turn_id, (row, kind, period) in zip(states.turn_ids(states.turns).tolist(), fields, strict=True):
            turns[turn_id] = StandingTurn(int(states.ids[row]), KINDS[kind], period)
    return turns


def renumber_last_sent(writer: ReleaseWriter, old_turns: dict[int, StandingTurn]) -> None:
    """Attach what was sent about each old turn to the nearest turn that now stands, if one is near enough.

    Any other turn counts as withdrawn. It gets a negative id, since its own may now be that of another turn.
    """
    candidates = defaultdict(list)
    for turn_id, turn in standing_turns(writer).items():
        candidates[turn.series_id, turn.kind].append((turn.period, turn_id))

    def renumber(last: LastSent) -> LastSent:
        period = old_turns[last.turn_id].period if last.turn_id in old_turns else last.period
        distances = [
            (abs(other - period), turn_id) for other, turn_id in candidates[last.series_id, last.kind]
        ]
        distance, turn_id = min(distances, default=(MAX_REDATING + 1, 0))
        if distance <= MAX_REDATING and last.state != "withdrawn":
            return last._replace(turn_id=turn_id)
        return last._replace(turn_id=-abs(last.turn_id), state="withdrawn")

    newest = writer.newest_release()
    outbox.renumber_last_sent(writer.connection, writer.dataset, newest.id if newest else 0, renumber)
