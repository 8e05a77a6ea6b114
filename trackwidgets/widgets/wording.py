"""Figures as the explorer writes them."""


def percent(share: float) -> str:
    """Never 100% while a row is wrong."""
    return "100%" if share == 1 else f"{min(share, 0.999):.1%}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{max(seconds * 1000, 1):.0f} ms"


def figure(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"
