"""One time axis for all tables.

``columns`` finds when each row is, on the table's own clock. ``clocks`` knows time zones and clock changes. ``axis``
puts the rows in order and says how long each lasts. ``joining`` takes values from one axis to another.
"""
