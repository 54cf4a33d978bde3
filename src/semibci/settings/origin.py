"""The recipe and data that made a decoder."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Origin:
    experiment: str = ""
    dataset: str = ""
    method: str = ""
    subject: str = ""
    note: str = ""
    made_from: dict[str, str] = field(default_factory=dict)  # digests, by what they cover
