"""When two spellings mean the same channel, marker or subject."""

import re
import unicodedata


def channel_key(name: str) -> str:
    """'C3', 'c3..' and 'EEG C3' are one channel."""
    return re.sub(r"^eeg[ :_-]+(?=.)", "", name.strip().rstrip(".").casefold())


def marker_key(marker: object) -> str:
    """769, '769' and '769.000' are one marker, and so are 'S  1' and 's1'."""
    text = re.sub(r"\s+", "", unicodedata.normalize("NFC", str(marker))).casefold()
    if re.fullmatch(r"[+-]?\d+([.,]\d*)?(e[+-]?\d{1,2})?", text):
        number = float(text.replace(",", "."))
        return str(int(number)) if number.is_integer() else str(number)
    return text


def marker_aliases(marker: object) -> set[str]:
    """Every key that a recorded marker answers to: 'Stimulus/S  1' is also 'S  1' and 1."""
    whole = marker_key(marker)
    aliases = {whole}
    if brainvision := re.fullmatch(r"(?:stimulus|response|comment)/(.+)", whole):
        aliases.add(whole := marker_key(brainvision[1]))
    if stimulus := re.fullmatch(r"s(\d+)", whole):
        aliases.add(marker_key(stimulus[1]))
    return aliases


def subject_key(name: str) -> str:
    """What a paper's subject 8 has in common with a file named A08."""
    number = re.fullmatch(r"[A-Za-z_-]*0*(\d+)", name)
    return number[1] if number else name.casefold()


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts run 2 before run 10."""
    return [
        (int(part), part) if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", name)
    ]


def is_eye_channel(name: str) -> bool:
    return bool(re.match(r"(?i)[hv]?eog", name))
