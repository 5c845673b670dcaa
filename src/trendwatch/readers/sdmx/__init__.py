"""Reads SDMX data messages. SDMX-CSV is a table, so ``tables/sdmx_csv.py`` recognises it."""
