"""Track colours for light and dark pages.

The first seven follow Okabe and Ito's colour-blind-safe set, the rest Paul Tol's muted one; the
dark page's are lightened. Past twelve they repeat, and the numbers on the curves tell them apart.
"""

from typing import NamedTuple

from trackwidgets.data.identities import CLUTTER


class Colours(NamedTuple):
    tracks: list[str]
    clutter: str
    unfitted: str

    def of(self, track: int) -> str:
        if track < 0:
            return self.clutter if track == CLUTTER else self.unfitted
        return self.tracks[track % len(self.tracks)]


def _listed(codes: str) -> list[str]:
    return [f"#{code}" for code in codes.split()]


LIGHT = Colours(
    _listed("0072b2 e69f00 009e73 cc79a7 d55e00 56b4e9 b8a900 332288 882255 117733 8c564b 44aa99"),
    clutter="#999999",
    unfitted="#6b7280",
)
DARK = Colours(
    _listed("3d9be0 f0ab1f 1fbf92 e08fbd f0701a a0dcff f0e442 9c8cf0 e0507f 6ab04c c49a8a 8fe0d0"),
    clutter="#808080",
    unfitted="#a8b0bc",
)
