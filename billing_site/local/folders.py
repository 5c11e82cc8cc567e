"""Where an installation keeps its things."""

import fcntl
import hashlib
import os
import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

from core.refusals import Refusal


class CannotStart(Refusal):
    """An embedded service, or the folder it needs, is not to be had."""


def is_root() -> bool:
    return os.geteuid() == 0


def home() -> Path:
    if is_root():
        return Path("/var/lib/meterbook")
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "meterbook"


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_listening(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def current(cls) -> "DataFolder":
        return cls(Path(os.environ.get("METERBOOK_DATA") or home() / "data").expanduser().resolve())

    @property
    def secret_key(self) -> str:
        """Empty until the folder has been prepared."""
        try:
            return (self.path / "secret-key").read_text()
        except OSError:
            return ""

    @property
    def demo_mark(self) -> Path:
        """Only the demo's own folder has it. No setting can turn a real installation into a demo."""
        return self.path / "this-is-the-demo"

    @property
    def sockets(self) -> Path:
        """A socket's path is limited to about 100 bytes, so it cannot lie in a folder of the user's choosing.

        The key is part of the name so that a folder deleted and made anew never reaches its predecessor's servers.
        """
        name = hashlib.sha256(bytes(self.path) + self.secret_key.encode()).hexdigest()[:16]
        return Path(f"/tmp/meterbook-{os.geteuid()}") / name

    def prepare(self) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.mkdir(mode=0o700, exist_ok=True)
            with self.locked():
                key_file = self.path / "secret-key"
                if not self.secret_key:
                    key_file.touch(mode=0o600)
                    key_file.write_text(secrets.token_urlsafe(48))
                if key_file.stat().st_mode & 0o044 and self.path.stat().st_mode & 0o011:
                    raise CannotStart(f"Other users can read {key_file}. Run: chmod 600 on it.")
        except OSError as error:
            raise CannotStart(
                f"Cannot use the data folder {self.path}: {error.strerror}. Set METERBOOK_DATA to a folder of yours."
            ) from error

    def prepare_sockets(self) -> None:
        for folder in (self.sockets.parent, self.sockets):
            folder.mkdir(mode=0o700, exist_ok=True)
            if folder.is_symlink() or folder.stat().st_uid != os.geteuid():
                raise CannotStart(f"{folder} belongs to another user. Remove it, and try again.")
            # Root's PostgreSQL runs as another user, who must be able to pass through.
            folder.chmod(0o711 if is_root() else 0o700)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps two commands from starting the same installation at once."""
        with (self.path / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
