import pytest
import sqlalchemy as sa

import trendwatch as tw
from tests.surface.facts import assert_kept


def view_names(url):
    engine = sa.create_engine(url.replace("postgresql://", "postgresql+psycopg://"))
    try:
        return [name for name in sa.inspect(engine).get_view_names() if not name.startswith("tw_")]
    finally:
        engine.dispose()


@pytest.mark.filterwarnings("ignore:.*an empty store is created")
def test_views_keep_their_columns_in_order(url):
    facts = []
    with tw.connect(url) as store:
        store.releases()  # The first use sets the database up.
        for view in view_names(url):
            columns = store.sql(f"SELECT * FROM {view}").columns
            facts += [f"{view}: column {position:02} is {name}" for position, name in enumerate(columns, 1)]
    assert_kept("views", facts)
