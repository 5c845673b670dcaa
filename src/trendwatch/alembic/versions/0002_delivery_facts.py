"""What is remembered of deliveries, revisions and shocks, and which recipients have a message."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("tw_release", sa.Column("reading", sa.Text))
    op.add_column("tw_release", sa.Column("series_ids", sa.Text))
    op.add_column("tw_release", sa.Column("key_ids", sa.Text))
    op.add_column("tw_description", sa.Column("dataflow", sa.Text))
    op.add_column("tw_description", sa.Column("year_start", sa.Text))
    op.add_column("tw_description", sa.Column("base", sa.Text))
    op.add_column("tw_description", sa.Column("numbering", sa.Text))
    op.add_column("tw_alert", sa.Column("recipients", sa.Text))
    op.add_column("tw_vintage", sa.Column("model", sa.Integer))
    op.add_column("tw_vintage", sa.Column("level_revision", sa.Double))
    op.add_column("tw_vintage", sa.Column("slope_revision", sa.Double))
    op.add_column("tw_vintage", sa.Column("level_bias", sa.Double))
    op.add_column("tw_vintage", sa.Column("base_factor", sa.Double))
    op.create_table(
        "tw_revision_pattern",
        sa.Column("dataset", sa.Text, primary_key=True),
        sa.Column("periods_per_year", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("series_ids", sa.LargeBinary, nullable=False),
        sa.Column("patterns", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "tw_shock",
        sa.Column("release_id", sa.Integer, primary_key=True),
        sa.Column("series_id", sa.Integer, primary_key=True),
        sa.Column("period", sa.Date, primary_key=True),
        sa.Column("kind", sa.Text),
        sqlite_with_rowid=False,
    )
