"""Numbers as people write them."""

import math


def with_error(value: float, error: float) -> str:
    """1.2345 and 0.0123 give 1.234(12): two digits of the error. Tiny values get an exponent."""
    value, error = float(value), float(error)
    if not (math.isfinite(value) and math.isfinite(error)):
        return "n/a"
    if error <= 0:
        return f"{value:.6g}"
    places = max(0, 1 - math.floor(math.log10(float(f"{error:.1e}"))))
    power = math.floor(math.log10(max(abs(value), error)))
    if places > 9 and power < -3:
        return f"{with_error(value / 10**power, error / 10**power)}e{power}"
    shown = f"{error:.1f}" if places == 1 else f"{error * 10**places:.0f}"
    return f"{value:.{places}f}({shown})"
