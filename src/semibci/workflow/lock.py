"""Clear Snakemake's lock when its owner is dead, and never while it lives."""

import fcntl
import socket
from pathlib import Path
from typing import IO


def announce_run(folder: Path = Path(".snakemake")) -> IO[str]:
    """Hold the returned file open for as long as the run lasts.

    Every run keeps a shared lock on it, which the kernel drops when the process dies. Whoever
    gets it exclusively therefore knows that no run is alive, at least on this host.
    """
    folder.mkdir(exist_ok=True)
    alive, locks = (folder / "semibci.alive").open("a+"), folder / "locks"
    try:
        fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        pass
    except OSError:  # a file system without locks can prove nothing
        return alive
    else:
        alive.seek(0)
        held = list(locks.glob("*.lock"))
        # Some cluster file systems keep locks per host, so another host's lock is left alone.
        if not held or alive.read() in ("", socket.gethostname()):
            for lock in held:
                lock.unlink(missing_ok=True)
            alive.truncate(0)
            alive.write(socket.gethostname())
            alive.flush()
    fcntl.flock(alive, fcntl.LOCK_SH)
    return alive
