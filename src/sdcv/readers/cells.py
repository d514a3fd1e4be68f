"""A line of text as cells, and a cell as a number, as C++, Fortran, Python and Julia print them."""

import re

# A spreadsheet's error, like #N/A or #DIV/0!, starts no comment: that would drop its draw.
COMMENT = re.compile(r"#(?!N/A\b|(?:DIV/0|NAME|NULL|NUM|REF|VALUE)[!?])|//|^\s*[%!]")
_SPELLINGS = str.maketrans({"−": "-", "\u00a0": " ", "\ufeff": None, "\x1a": None, "'": None})
_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[eEdDf][-+]?\d+)?"
_PAIR = re.compile(rf"\(\s*([-+]?{_UNSIGNED})\s*,\s*([-+]?)({_UNSIGNED})\s*\)")
_SUM = re.compile(rf"(?<=[\d.])\s*([-+])\s*({_UNSIGNED})\s*\*?(?:im|[ijI])\b")
_WRAPPERS = re.compile(r"np\.(?:float|complex|int)\d+\(([^()]*)\)|(?:ComplexF|Float)\d\d(?=\[)")
_DECIMAL_COMMA = re.compile(r"\(?[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?\)?")


def _unquoted(match: re.Match[str]) -> str:
    text = match[1].strip()
    if _DECIMAL_COMMA.fullmatch(text):
        return text.replace(",", ".")
    return re.sub(r"[\s,;|#]+", "_", text)


def cells_of(line: str, separator: str | None = None) -> list[str]:
    """Without its comment. Any mix of separators will do, unless one is given."""
    line = line.translate(_SPELLINGS)
    if "(" in line or "[" in line:
        line = _WRAPPERS.sub(lambda match: match[1] or "", line)
        line = _PAIR.sub(lambda match: f" {match[1]}{match[2] or '+'}{match[3]}j ", line)
    if re.search("[ijI]", line):
        line = _SUM.sub(r"\1\2j", line)
    line = COMMENT.split(re.sub(r'"([^"]*)"', _unquoted, line), 1)[0]
    if separator:
        return [cell.strip() for cell in line.split(separator)]
    line = re.sub(r"[][{}]", " ", line).strip(" \t\r\n,;|")
    if "," in line and "." not in line:
        words = re.split(r"[\s;|]+", line)
        if sum(bool(_DECIMAL_COMMA.fullmatch(word)) for word in words) > len(words) / 2:
            line = line.replace(",", ".")
    # In columns of fixed width, a minus sign may touch the number before it.
    line = re.sub(r"(?<=\d)(?=-\d*\.\d+(?:[eEdD][-+]?\d+)?(?![\dj.eEdD]))", " ", line)
    cells = re.split(r"\s*[,;|]\s*|\s+", line) if line else []
    if "*" in line:  # Fortran's list-directed 3*0.5
        repeats = [re.fullmatch(r"(?:(\d{1,6})\*)?(.*)", cell, re.S) for cell in cells]
        cells = [match[2] for match in repeats if match for _ in range(int(match[1] or 1))]
    return cells


def number_of(cell: str) -> complex | None:
    """None if it is no number, or a real one in brackets, which may mean a minus sign."""
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        pass
    text = re.sub(r"(?<=[\d.])[dDfqQ](?=[-+]?\d)", "e", cell)
    text = re.sub(r"(?<=\d)(?:i|im)(?=\)?$)", "j", text)
    try:
        if text.rstrip(")").endswith("j"):
            return complex(text) if re.search(r"\d", text) else None
        return float(re.sub(r"(?<=\d)([-+]\d{3})$", r"e\1", text))  # Fortran's 0.1-100
    except ValueError:
        return None
