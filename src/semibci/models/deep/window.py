"""The check that every encoder makes of its input."""


def require_length(name: str, n_samples: int, shortest: int, sfreq: float) -> None:
    if n_samples < shortest:
        raise ValueError(
            f"The window is too short for {name}: it has {n_samples} samples and needs "
            f"{shortest} ({shortest / sfreq:.2f} s at {sfreq:g} Hz). Lengthen the window."
        )
