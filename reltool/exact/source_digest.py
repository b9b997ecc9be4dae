"""A checksum of the core's sources. The build runs this file and compiles the result in."""

from __future__ import annotations

import os
import sys
import zlib


def source_digest(folder: str) -> int:
    digest = 0
    for place, _, names in sorted(os.walk(folder)):
        for name in sorted(names):
            if name.endswith((".cpp", ".hpp")):
                with open(os.path.join(place, name), "rb") as source:
                    digest = zlib.crc32(source.read().replace(b"\r\n", b"\n"), digest)
    return digest


if __name__ == "__main__":
    with open(sys.argv[2], "w") as output:
        output.write(f"unsigned source_digest() {{ return {source_digest(sys.argv[1])}u; }}\n")
