"""Whatever is done to a file or a plan, the outcome is a puzzle or our own error."""

import contextlib
import random
import warnings

import pytest

import gym_puzzles
from gym_puzzles import BrokenLevelWarning, PuzzleError
from gym_puzzles.planning import read_plan

SAMPLES = {
    "sok": "; one\n6#|#@$-.#|2(3#)\nSolution: 2R\n\nTitle: two\n#####\n#+$ #\n# *.#\n# $ #\n#####\n",
    "slc": '<?xml version="1.0"?><S><Level Id="a"><L>#####</L><L>#@$.#</L><L>#####</L></Level></S>',
    "pwp": ". . . .\nA M1 AW G1\n. M2 M2+AW W\n",
    "cube": "R U' F2 ; three\nF R -> U2\nU -> ?U?UUU?U? " + "?" * 45 + "\n",
    "tiles": "1 2 3 / 4 0 6 / 7 5 8\n1 2 3 / 4 5 0 -> 4 ? ? / 0 ? 3\n",
    "int": "a + 0 >= b + -c & a + c >= b\n(a*1)^2 = a*a\n",
}
PLANS = [
    "2(lU)R\n",
    "R U' F2",
    "(push up cell-1-2 cell-2-2 cell-3-2)\n; cost = 1",
    "step 0: TURN U\n",
    "C a+0\n",
]
PIECES = [
    *(bytes([byte]) for byte in b"\x00\xff\n\r\t ()|+-#@$.?/;&<>09"),
    b"9" * 30,
    "\xb2\u0663\u2019".encode(),
    b"->",
    b"(" * 200,
]


def damaged(text, rng):
    content = bytearray(text.encode())
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), content[other : other + rng.randint(1, 12)]])
        content[start : start + rng.choice([0, 1, 1, 5, 1000])] = piece
    return bytes(content)


@pytest.mark.parametrize("suffix", SAMPLES)
def test_damaged_files_and_plans(suffix, tmp_path):
    path, rng, loaded = tmp_path / f"sample.{suffix}", random.Random(suffix), 0
    path.write_text(SAMPLES[suffix])
    whole = gym_puzzles.load(path)[0]
    for _ in range(500):
        path.write_bytes(damaged(SAMPLES[suffix], rng))
        with (
            contextlib.suppress(PuzzleError),
            warnings.catch_warnings(category=BrokenLevelWarning, action="ignore"),
        ):
            loaded += all(puzzle.to_text() for puzzle in gym_puzzles.load(path))
        with contextlib.suppress(PuzzleError):
            whole.replay(read_plan(whole, damaged(rng.choice(PLANS), rng).decode(errors="replace")))
    assert 0 < loaded < 500
