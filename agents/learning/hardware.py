"""Where networks run, and at what precision."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

import torch

from gym_puzzles.errors import PuzzleError


def check_device(name: Any) -> torch.device:
    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, TypeError, ImportError) as error:
        cause = str(error).splitlines()[0].split(". ")[0]
        raise PuzzleError(f"torch cannot use the device {name!r}: {cause}") from None
    return device


@cache
def has_bfloat16(device: torch.device) -> bool:
    """Whether the hardware multiplies bfloat16. Elsewhere torch emulates it, far slower than float32."""
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    capabilities = torch.cpu.get_capabilities()
    return device.type == "cpu" and any(capabilities.get(name) for name in ("amx_bf16", "avx512_bf16"))


def mixed_precision(device: torch.device) -> AbstractContextManager[Any]:
    """Run layers in bfloat16 where that is faster: about three times, on a processor with AMX."""
    return torch.autocast(device.type, torch.bfloat16, enabled=has_bfloat16(device))


@contextmanager
def one_thread() -> Iterator[None]:
    """Small batches are slower on many threads, and far slower if other processes want the same cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


@cache
def keep_freed_memory() -> None:
    """Stop glibc from handing each layer's output back to the system, only to fault it in again.

    It keeps up to twice the largest block that it has seen freed, if that is under 32 MiB (`man mallopt`).
    """
    torch.empty(31 * 2**20, dtype=torch.uint8, device="cpu")
