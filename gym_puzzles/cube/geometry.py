"""Where the 54 facelets lie in space, and the turns and pieces that follow from that.

Facelets are counted face by face in the order URFDLB, and row by row as they lie in this net:

      U
    L F R B
      D
"""

import itertools

import numpy as np

FACES = "URFDLB"
FACELETS = 54
CENTRES = range(4, FACELETS, 9)

# Each piece's faces are listed clockwise, starting with the one that defines its orientation.
CORNERS = ("URF", "UFL", "ULB", "UBR", "DFR", "DLF", "DBL", "DRB")
EDGES = ("UR", "UF", "UL", "UB", "DR", "DF", "DL", "DB", "FR", "FL", "BL", "BR")

_X, _Y, _Z = np.eye(3, dtype=np.int64)  # to the right, up, and to the front
NORMALS = np.array([_Y, _X, _Z, -_Y, -_X, -_Z])
_ALONG_ROWS = np.array([_X, -_Z, _X, _X, _Z, -_X])
_DOWN_COLUMNS = np.array([_Z, -_Y, -_Y, -_Z, -_Y, -_Y])

# The middle of each facelet, on a cube that spans -3 to 3.
POSITIONS = np.array(
    [
        3 * NORMALS[face] + 2 * column * _ALONG_ROWS[face] + 2 * row * _DOWN_COLUMNS[face]
        for face in range(len(FACES))
        for row in (-1, 0, 1)
        for column in (-1, 0, 1)
    ]
)
_FACELET_AT = {tuple(position): facelet for facelet, position in enumerate(POSITIONS.tolist())}


def facelets_at(positions: np.ndarray) -> np.ndarray:
    """The facelet at each of some points, given with shape (N, 3)."""
    return np.array([_FACELET_AT[tuple(position)] for position in positions.tolist()])


def _sources(action: int) -> np.ndarray:
    """For each facelet, the facelet whose colour the action brings to it."""
    normal = NORMALS[action // 2]
    heights = (POSITIONS @ normal)[:, None]
    turned_back = heights * normal + np.cross(normal, POSITIONS) * (-1 if action % 2 else 1)
    return facelets_at(np.where(heights > 1, turned_back, POSITIONS))


def _facelets_of(piece: str) -> np.ndarray:
    normals = NORMALS[[FACES.index(face) for face in piece]]
    return facelets_at(2 * normals.sum(axis=0) + normals)


# Action 2f turns face f clockwise, and 2f + 1 turns it back. After it, the state is `state[TURNS[action]]`.
TURNS = np.array([_sources(action) for action in range(2 * len(FACES))])
CORNER_FACELETS = np.array([_facelets_of(piece) for piece in CORNERS])
EDGE_FACELETS = np.array([_facelets_of(piece) for piece in EDGES])
# Where each of the 48 rotations and reflections takes each facelet.
SYMMETRIES = np.array(
    [
        facelets_at(POSITIONS[:, axes] * signs)
        for axes in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)
