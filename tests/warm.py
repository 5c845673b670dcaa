"""Importing this loads what a daemon needs, the compiled engine included."""

import alembic.command  # noqa: F401
import httpx  # noqa: F401
import numpy as np
import psycopg  # noqa: F401

import trendwatch as tw
import trendwatch.cli
import trendwatch.daemon.service
import trendwatch.web.server

assert len(tw.estimate(np.sin(np.arange(40.0))).turning_points)
