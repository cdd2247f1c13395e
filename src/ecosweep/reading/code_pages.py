"""Tells text in a Cyrillic or East Asian code page from Windows-1252, which any bytes pass for."""

import re

LANGUAGES = {"cp932": "Japanese", "cp1251": "Cyrillic", "cp949": "Korean", "gbk": "Chinese"}
# Western words have few bytes above 127, and those stand among plain letters.
_NOT_WESTERN = re.compile(
    rb"(?<![A-Za-z])[\xc0-\xff]{3}|[\xa1-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]|[\x82\x88-\x8c\x8e][\x9f-\xff]"
    rb"|(?<![A-Za-z])[\xb0-\xff][\xa1-\xff](?![A-Za-z])"
    rb"|(?<![A-Za-z])([\x88-\x9f][\x40-\xfc]){2}[\x80-\xff]"
)
_USUAL = {
    "cp932": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]",
    "cp1251": "[а-яёіїєґ«»№–—]|(?<![^\\W\\d])[А-ЯЁІЇЄ](?![А-Я][а-я])|(?<=[А-Я])[А-Я](?![а-я])",
    "cp949": "[\uac00-\ud7a3]",
    "gbk": "[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]",
}
_CORE = {"cp949": "euc_kr", "gbk": "gb2312"}  # without the rare characters that fit any bytes


def foreign_code_page(raw: bytes) -> str | None:
    """Return the likeliest code page, or None if the text is Unicode or Western.

    >>> foreign_code_page("Полёвки".encode("cp1251")), foreign_code_page("Größe".encode("cp1252"))
    ('cp1251', None)
    """
    if raw.isascii() or b"\0" in raw[:2000]:
        return None
    text = b"\n".join(re.findall(rb"(?m)^[^\n\x80-\xff]*[\x80-\xff].*", raw)[:1000])
    stray = len(re.findall("[\udc80-\udcff]", text.decode("utf-8", "surrogateescape")))
    is_utf8 = 4 * stray < len(re.findall(rb"[\x80-\xff]", text))
    if is_utf8 or not _NOT_WESTERN.search(re.sub(rb"([\x80-\xff])\1{2,}", b" ", text)):
        return None
    shares = {page: _usual_share(text, page) for page in LANGUAGES}
    best = max(shares, key=lambda page: shares[page])
    return best if shares[best] > 0.5 else None


def _usual_share(raw: bytes, page: str) -> float:
    text = raw.decode(_CORE.get(page, page), "replace")
    if page == "cp932":  # its second level of kanji is rare, and fits Cyrillic bytes
        text = "".join("\ufffd" if c.encode(page, "replace") >= b"\x99" else c for c in text)
    return len(re.findall(_USUAL[page], text)) / max(1, sum(not c.isascii() for c in text))
