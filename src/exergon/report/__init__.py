"""Results for people and for other programs: the terminal, JSON, CSV, a workbook and an HTML report."""
