"""Users' text files, in whatever encoding their editor chose."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(start: bytes) -> str:
    """From a byte-order mark, or from the zero bytes of ASCII in UTF-16; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 4 and start[0] == start[2] == 0:
        return "utf-16-be"
    if len(start) >= 4 and start[1] == start[3] == 0:
        return "utf-16-le"
    return "utf-8-sig"


def decode(content: bytes) -> str:
    """Bytes that the encoding lacks become U+FFFD: harmless in a comment, refused elsewhere."""
    return content.decode(encoding_of(content), errors="replace")
