"""Work out a `path` pattern from the paths that it is to match."""

import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from semibci.data.discovery import translate
from semibci.data.session_order import tells_when
from semibci.features.imagery import imagined

TOKEN = re.compile(r"\d+|[^\W\d_]+|[\W_]+")
# The word ahead of a number tells what it counts.
KEYWORDS = {
    "subject": r"sub|subj|subject|s|p|participant|patient|user|vp",
    "session": r"ses|sess|session|day|visit",
    "run": r"r|run|block|rec|recording|part",
    "*": r"trial|epoch|sample",
}
DATE = re.compile(r"\d{4}\D?\d\d?\D?\d\d?|\d{9}")
IV_2B = re.compile(r"B\d\d0\d[TE]")  # nothing in such a name parts the subject from the session


@dataclass
class Piece:
    """One stretch of all the paths."""

    values: list[str]
    depth: int  # which folder it is in, counted from the left
    role: str = ""  # a field, or * for what varies and means nothing

    @property
    def varies(self) -> bool:
        return len(set(self.values)) > 1

    def join(self, other: "Piece") -> None:
        self.values = [a + b for a, b in zip(self.values, other.values, strict=True)]

    def __str__(self) -> str:
        if not self.varies:
            return self.values[0]
        return "*" if self.role in ("", "*") else f"{{{self.role}}}"


def infer_pattern(paths: list[Path], has_markers: bool) -> str:
    """The paths have one depth and suffix. Without markers, their names must hold the classes."""
    if len({path.parent for path in paths}) == 1 and all(IV_2B.fullmatch(p.stem) for p in paths):
        return str(paths[0].with_stem("B{subject}0{session}"))
    parts = [[*path.parts[:-1], path.stem] for path in paths]
    for split in (_tokens, _trimmed, _whole):
        folders = [split(list(names), at) for at, names in enumerate(zip(*parts, strict=True))]
        _assign_roles([p for folder in folders for p in folder if p.varies], has_markers)
        pattern = str(Path(*("".join(map(str, folder)) for folder in folders))) + paths[0].suffix
        if _reads_back(pattern, paths, [piece for folder in folders for piece in folder]):
            break
    return pattern


def _whole(names: list[str], depth: int) -> list[Piece]:
    return [Piece(names, depth)]


def _tokens(names: list[str], depth: int) -> list[Piece]:
    """Line the names up by their words and numbers, from both ends."""
    rows = [TOKEN.findall(name) for name in names]
    shortest = min(map(len, rows))
    spare = shortest - any(len(row) > shortest for row in rows)
    head = next((at for at in range(spare) if not _aligned([row[at] for row in rows])), spare)
    tail = 0
    while head + tail < min(spare, shortest - 1) and _aligned([row[-1 - tail] for row in rows]):
        tail += 1
    columns = [[row[at] for row in rows] for at in range(head)]
    if head < max(map(len, rows)):
        columns.append(["".join(row[head : len(row) - tail]) for row in rows])
    columns += [[row[at] for row in rows] for at in range(-tail, 0)]
    return _merged([Piece(column, depth) for column in columns])


def _trimmed(names: list[str], depth: int) -> list[Piece]:
    """Of two fields that touch, as in annaT, the first matches one character only."""
    pieces = []
    for piece in _tokens(names, depth):
        letters = takewhile(lambda own: len(set(own)) == 1, zip(*piece.values, strict=False))
        start = "".join(own[0] for own in letters) if piece.varies else ""
        pieces.append(Piece([start] * len(names), depth))
        pieces.append(Piece([value[len(start) :] for value in piece.values], depth, piece.role))
    return pieces


def _aligned(tokens: list[str]) -> bool:
    return len(set(tokens)) == 1 or all(map(str.isdecimal, tokens)) or all(map(str.isalpha, tokens))


def _merged(pieces: list[Piece]) -> list[Piece]:
    """Keep S01 and a date in one piece each, and give a number the role of its keyword."""
    merged: list[Piece] = []
    word = ""
    for piece in pieces:
        text = piece.values[0]
        if piece.varies and text.isdecimal():
            piece.role = next((r for r, keys in KEYWORDS.items() if re.fullmatch(keys, word)), "")
        last = merged[-1].values[0] if merged else ""
        is_number = all(map(str.isdecimal, piece.values))
        has_prefix = last.isalpha() and not merged[-1].varies and piece.role in ("", "subject")
        if is_number and piece.varies and has_prefix:
            merged[-1].role = piece.role
            merged[-1].join(piece)
        elif is_number and len(merged) > 1 and _is_numbers(merged[-2]) and not last.isalnum():
            merged[-2].join(merged.pop())
            merged[-1].join(piece)
        else:
            merged.append(piece)
        if text.isalnum():
            word = text.casefold() if text.isalpha() and not piece.varies else ""
    return merged


def _is_numbers(piece: Piece) -> bool:
    return not piece.role and all(re.fullmatch(r"\d[\d\W_]*", value) for value in piece.values)


def _assign_roles(pieces: list[Piece], has_markers: bool) -> None:
    if not has_markers and (classes := _class_piece(pieces)):
        classes.role = "class"
    taken: dict[str, Piece] = {}
    for piece in sorted(pieces, key=lambda piece: not piece.role):  # those with a keyword first
        twin = next((role for role, other in taken.items() if other.values == piece.values), "")
        if piece.role in taken and not twin:  # as in subject_1/s2.mat
            piece.role = ""
        piece.role = twin or piece.role or _free_role(piece, pieces, taken)
        if piece.role != "*":
            taken[piece.role] = piece


def _class_piece(pieces: list[Piece]) -> Piece | None:
    for piece in reversed(pieces):
        if len({imagined(value) for value in set(piece.values)} - {None}) > 1:
            return piece
    shared = [p for p in pieces if not p.role and 2 * len(set(p.values)) <= len(p.values)]
    return next((p for p in reversed(shared) if not any(map(DATE.match, p.values))), None)


def _free_role(piece: Piece, pieces: list[Piece], taken: dict[str, Piece]) -> str:
    """Folders run from subject to session to run."""
    if (known := taken.get("class")) and piece.depth >= known.depth:
        return "*"
    is_last = piece is pieces[-1]
    is_when = all(DATE.match(value) or tells_when(value) for value in piece.values)
    if "subject" not in taken and not is_when:
        return "subject"
    if any(_follows(piece, other) for other in taken.values()):
        return "*"
    is_counted = is_last and any(re.search(r"\d", value) for value in piece.values)
    is_counted = is_counted and not all(map(tells_when, piece.values))
    roles = ["run"] if is_counted and "run" not in taken else ["session", "run"]
    return next((role for role in roles if role not in taken), "*")


def _follows(piece: Piece, other: Piece) -> bool:
    """Whether the other piece decides this one, so that it tells nothing new."""
    return len(set(zip(piece.values, other.values, strict=True))) == len(set(other.values))


def _reads_back(pattern: str, paths: list[Path], pieces: list[Piece]) -> bool:
    expression = re.compile(translate(pattern, "inspect")[0])
    matches = [match for path in paths if (match := expression.fullmatch(str(path)))]
    return len(matches) == len(paths) and all(
        [match[piece.role] for match in matches] == piece.values
        for piece in pieces
        if piece.varies and piece.role != "*"
    )
