"""How long each run of a randomised search should be."""


def luby(term: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, 1, ...: restarts that give each length about the same time (Luby et al. 1993)."""
    while term & (term + 1):
        term -= 2 ** (term.bit_length() - 1) - 1
    return (term + 1) // 2
