"""Reads SDMX data messages.

``xml_format``, ``json_format`` and ``tables/sdmx_csv.py`` each put a message into the form of ``records``.
``message`` then takes every format through the same steps:

1. ``keys`` and ``components`` name the series, and give them the attributes of their groups.
2. ``periods``, ``validity`` and ``observations`` read each record's period, release time, value and status.
3. ``descriptions`` finds the titles, units and bases.
4. ``actions`` applies the records in their order.
"""
