"""What is remembered of a delivery, which recipients have a message, and which model made a vintage."""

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
