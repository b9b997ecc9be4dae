"""Reads the memory limits of Linux control groups (cgroups), versions 1 and 2."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_LIMIT_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")
# The keys of memory.stat for memory that the kernel cannot reclaim: anonymous and shared pages.
_HELD = ("anon", "shmem"), ("total_rss", "total_shmem"), ("rss", "shmem")


def container_room(root: Path = Path("/")) -> list[int]:
    """Return the bytes left under each enclosing cgroup limit, counting file cache as free."""
    room = []
    for folder in _group_folders(root):
        stat = dict(line.partition(" ")[::2] for line in _lines(folder / "memory.stat"))
        limits = [line for name in _LIMIT_FILES for line in _lines(folder / name)]
        # This covers the ancestors that are not visible from inside the container.
        limits.append(stat.get("hierarchical_memory_limit", ""))
        if keys := next((keys for keys in _HELD if keys[0] in stat), ()):
            held = [stat.get(key, "") for key in keys]
        else:
            held = _lines(folder / "memory.current") or _lines(folder / "memory.usage_in_bytes")
        used = sum(int(text) for text in held if text.isdecimal())
        room += [int(limit) - used for limit in limits if limit.isdecimal()]
    return room


def _group_folders(root: Path) -> Iterator[Path]:
    """Yield the folders of this process's cgroup and of its ancestors."""
    for line in _lines(root / "proc/self/cgroup"):
        controllers, _, name = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        for shown, point in _mounts(root, controllers):
            group = PurePosixPath(name)
            if ".." in group.parts or not group.is_relative_to(shown):
                group = PurePosixPath(shown)
            inner = group.relative_to(shown)
            yield from (root / point.lstrip("/") / level for level in (inner, *inner.parents))


def _mounts(root: Path, controllers: str) -> list[tuple[str, str]]:
    """Return the root cgroup and the mount point of each mount of a hierarchy."""
    mounts = []
    for line in _lines(root / "proc/self/mountinfo"):
        place, _, about = line.partition(" - ")
        kind, options = about.partition(" ")[0], about.rpartition(" ")[2].split(",")
        if (kind == "cgroup" and "memory" in options) if controllers else kind == "cgroup2":
            shown, point = (text.replace(r"\040", " ") for text in place.split()[3:5])
            mounts.append((shown, point))
    return mounts or [("/", f"/sys/fs/cgroup/{controllers}")]


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []
