"""A figure's frames, packed small. `static/sliders.js` unpacks them."""

from __future__ import annotations

import io
import json
import re
import zlib
from base64 import b64decode, b64encode

from PIL import Image

_OWN_NAME = re.compile(r'id="\w+?(_[0-9a-f]{8}_)')
_PNG = re.compile(r'data:image/png;base64,([^"]+)')


class Reel:
    """Frames by setting. Many share a layer or a sentence, so each piece is stored once, by number."""

    def __init__(self) -> None:
        self.pieces: dict[str, int] = {}
        self.frames: dict[str, list[int]] = {}

    def add(self, setting: list[int], pieces: list[str]) -> None:
        numbers = [self.pieces.setdefault(piece, len(self.pieces)) for piece in pieces]
        self.frames[",".join(map(str, setting))] = numbers

    def packed(self) -> str:
        """JSON, compressed, in base 64: a page read from disk has no server to compress it."""
        text = json.dumps({"pieces": list(self.pieces), "frames": self.frames}, separators=(",", ":"))
        return b64encode(zlib.compress(text.encode())).decode()


def lighter(layer: str, name: str) -> str:
    """An SVG layer that compresses well. Its ids hold `name`, which no layer shown with it may share."""
    own = _OWN_NAME.search(layer)
    if own:  # frames whose ids are alike have more in common
        layer = layer.replace(own[1], f"_{name}_")
    return _PNG.sub(_as_webp, layer)


def weight(layer: str) -> int:
    """About how many bytes a layer takes in a reel."""
    return len(b64encode(zlib.compress(layer.encode())))


def _as_webp(found: re.Match[str]) -> str:
    buffer = io.BytesIO()
    # In lossless WebP, method and quality set only how hard the encoder tries. We choose speed.
    Image.open(io.BytesIO(b64decode(found[1]))).save(buffer, "webp", lossless=True, method=1, quality=0)
    return min(found[0], "data:image/webp;base64," + b64encode(buffer.getvalue()).decode(), key=len)
