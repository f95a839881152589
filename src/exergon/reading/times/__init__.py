"""One time axis for all tables.

``columns`` finds each row's time as it is ``written``, with the help of ``counters``, ``ranges`` and ``day_rows``.
``reading`` makes an ``axis`` of that, knowing ``clocks`` and ``calendars``. ``joining`` takes values from one axis to
another.
"""
