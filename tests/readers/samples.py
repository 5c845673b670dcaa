"""Small tables that several test files use."""

WIDE = "period,a,é\n2001-01,1.5,\n2001-02,1234.5,-3\n"
ROWS = [["period", "NA", "007"], ["2020-01", 1.234, None], ["2020-02", 0.1 + 0.2, -3.0]]


def column(periods):
    return "date,a\n" + "".join(f'"{period}",{k}\n' for k, period in enumerate(periods))
