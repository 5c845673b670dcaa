"""Which model made each vintage, and what is learned of the revisions of the data."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("tw_vintage", sa.Column("model", sa.Integer))
