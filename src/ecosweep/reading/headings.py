"""What the heading of a column says of its role: a time, a row number, a label or a species."""

import re
import unicodedata
from functools import lru_cache

_PARTS = {
    "year": "year|yr|yyyy|jahr|année|annee|año|ano|anno|jaar|år|vuosi|rok|год|年",
    "season": "season|winter|saison",
    "quarter": "quarter|qtr|quartal",
    "month": "month|mon|mo|monat|mois|mes|mese|maand|месяц|月",
    "week": "week|wk|woche|semaine|semana",
    "day_of_year": "doy|yday|jday|julian|julian ?day|day ?year|year ?day|dayofyear|ordinal day",
    "day": "day|jour|día|dia|dag|день|日",
    "date": "date|date ?time|time ?stamp|datum|fecha|дата",
    "time": "t|time|time day|zeit|uhrzeit|temps|tiempo|tijd|generation|time ?step|time ?point",
    "hour": "hour|hr|stunde|heure|hora",
    "minute": "minute",
    "second": "second",
}
# Words that qualify a time without changing what it is, as in SampleYear or week_no.
_QUALIFIERS = re.compile(
    r"sampl(e|ed|ing)|survey|census|obs|observation|collect(ed|ion)|event|calendar|study|iso|of"
    r"|the|in|no|nr|num|number|name|local|utc|start|begin|end|decimal|elapsed|excel|serial|\d+"
)
_TIME_WORD = re.compile(r"(time|date|datetime|timestamp|year|yr|month|week|day|hour|generation)s?")
_UNITS = {
    "years": "years?|yrs?|y",
    "months": "months?",
    "weeks": "weeks?|wks?",
    "days": "days?|d",
    "hours": "hours?|hrs?|h",
    "minutes": "minutes?|mins?",
}
_ROW_NAMES = re.compile(
    r"|unnamed( \d+)+|row( ?names?| ?id| no| number)?|level 0|idx|id|fid|objectid"
)
_COUNTER = re.compile(r"index|obs|no|nr|x( \d)?|v 1|\d|record( no| number)?|serial|series step")
_REPLICATE = re.compile(
    r"(bio |biological |tech |technical )?(replicate|replica|replication|repl?|repeat|(sub)?sample"
    r"|flask|bottle|jar|vial|tube|well|dish|trial|run|aliquot)( id| no| nr| num| number)?"
)
_SPECIES = re.compile(
    r"(genus |common |scientific |latin )?(species|spp?|taxon|taxa|binomial|organism)( name| code"
    r"| id)?|id species|(common|scientific|latin|valid) name|espèce|especie"
)
_MELTED = re.compile(r"variable|name|key|art")  # from pandas and R, and too vague to go by alone
_LABEL = re.compile(
    r"(site|plot|station|transect|quadrat|block|grid|trap|lake|pond|region|location|treatment|sex"
    r"|group|experiment|observer)( no| nr| num| number)?"
)
_IDENTIFIER = re.compile(r"(.+ )?(id|code)|id .+|(decimal )?(lat|latitude|lon|longitude)")
_REMARK = re.compile(r"(.+ )?(note|comment|remark)s?")


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    """
    >>> without_unit("Algae (10^6 cells/ml)")
    'algae'
    """
    return re.sub(r" ?[(\[].*[)\]]$", "", folded(name))


@lru_cache(maxsize=1024)
def _words(name: str) -> str:
    """
    >>> _words("SampleYear (AD)"), _words("time.1")
    ('sample year', 'time 1')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", without_unit(spaced)))


def time_part(name: str) -> str | None:
    """Return which part of a time a heading plainly names.

    >>> [time_part(name) for name in ("SampleYear", "Day of year", "day length", "T2")]
    ['year', 'day_of_year', None, None]
    """
    core = " ".join(word for word in _words(name).split() if not _QUALIFIERS.fullmatch(word))
    if len(core) < 3 and core != _words(name):
        return None
    plural = "s?" if len(core) > 3 else ""
    return next(
        (p for p, words in _PARTS.items() if re.fullmatch(f"({words}){plural}", core)), None
    )


def time_word(name: str) -> str | None:
    """Also of a heading that only may name a time, such as `time_prey` or `day length`."""
    words = _words(name).split() or [""]
    found = _TIME_WORD.fullmatch(words[0]) or _TIME_WORD.fullmatch(words[-1])
    return time_part(name) or (found[1] if found else "time" if words[0] == "t" else None)


def names_time(name: str) -> bool:
    return time_word(name) is not None


def stated_unit(name: str) -> str:
    """
    >>> [stated_unit(name) for name in ("time_days", "t (h)", "SampleYear", "doy", "time")]
    ['days', 'hours', 'years', 'days', '']
    """
    bracketed = folded(name).removeprefix(without_unit(name))
    part = (time_part(name) or "").removesuffix("_of_year")
    for word in (*re.findall(r"\w+", bracketed), part, *_words(name).split()[::-1]):
        for unit, spellings in _UNITS.items():
            if re.fullmatch(spellings, word) and (word != "y" or bracketed):
                return unit
    return ""


def names_rows(name: str) -> bool:
    """As R, pandas and databases head their row names."""
    return bool(_ROW_NAMES.fullmatch(_words(name)))


def names_counter(name: str) -> bool:
    """Such a heading may also stand over measurements, so the values must bear it out."""
    return bool(_COUNTER.fullmatch(_words(name)))


def names_replicate(name: str) -> bool:
    return bool(_REPLICATE.fullmatch(_words(name)))


def names_species(name: str, *, plainly: bool = False) -> bool:
    words = _words(name)
    return bool(_SPECIES.fullmatch(words) or (not plainly and _MELTED.fullmatch(words)))


def names_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(_words(name)))


def names_label(name: str) -> bool:
    """Such a heading may also stand over counts, as `lake` may beside `river`."""
    kinds = (names_identifier, names_replicate, names_species)
    return bool(_LABEL.fullmatch(_words(name))) or any(kind(name) for kind in kinds)


def names_remark(name: str) -> bool:
    return bool(_REMARK.fullmatch(_words(name)))
