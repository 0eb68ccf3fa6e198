"""One settlement engine, which knows no chain: the schedule, the books and the waterfall.

The forecast runs it on expected readings, `risk` on drawn ones, and the reporters and the audit on
metered ones.
"""
