"""Amounts in units that suit them."""


def duration(seconds: float) -> str:
    """
    >>> duration(0.42), duration(100), duration(9000)
    ('0.4 s', '100 s', '2.5 h')
    """
    units = {"days": 86400, "h": 3600, "min": 60}
    unit = next((unit for unit, size in units.items() if seconds >= 2 * size), "s")
    amount = seconds / units.get(unit, 1)
    return f"{amount:.1f} {unit}" if amount < 10 else f"{amount:,.0f} {unit}"


def size(count: float) -> str:
    """
    >>> size(2_345_678)
    '2.3 MB'
    """
    units = {"TB": 1e12, "GB": 1e9, "MB": 1e6}
    unit = next((unit for unit, factor in units.items() if count >= factor), "kB")
    amount = count / units.get(unit, 1e3)
    return f"{amount:.1f} {unit}" if amount < 10 else f"{amount:,.0f} {unit}"
