"""Anderson's acceleration: go to the mixture of its last few targets whose steps most nearly cancel."""

import math

import numpy as np

from studio.distances import Floats
from studio.kernels import inner, smaller

_DEPTH = 8  # steps that it looks back
# The rows of the memory. The caller sets the WEIGHT of each part of the state, and each STEP; SPARE is its own.
WEIGHT, STEP, SPARE, _LAST_STEP, _LAST_TARGET, _BEST, _STEPS = range(7)
_TARGETS, _PRODUCTS, _SYSTEM, _ROWS = (_STEPS + _DEPTH * block for block in range(1, 5))


def memory_for(size: int) -> Floats:
    return np.empty((_ROWS, max(size, _DEPTH + 1)))


@inner
def accelerate(state: Floats, memory: Floats, known: int, best: float) -> tuple[int, float, float]:
    """Move the state on. Returns how many steps are `known` now, the `best` misfit so far, and this step's."""
    size, newest = len(state), known % _DEPTH
    for place in range(size):  # what is kept is how each step and each target differs from the one before
        step, target = memory[STEP, place] * memory[WEIGHT, place], state[place] + memory[STEP, place]
        memory[_STEPS + newest, place] = step - memory[_LAST_STEP, place]
        memory[_TARGETS + newest, place] = target - memory[_LAST_TARGET, place]
        memory[_LAST_STEP, place] = step
        memory[_LAST_TARGET, place] = state[place] = target
    misfit = math.sqrt(_dot(memory, _LAST_STEP, _LAST_STEP, size))
    if known > 1 and not misfit < 5 * best:  # it has overshot: go on from the best point, afresh
        for place in range(size):
            state[place] = memory[_BEST, place]
        return 0, best, np.inf
    if known == 0 or misfit < best:
        best = misfit
        for place in range(size):
            memory[_BEST, place] = state[place]
    # The normal equations of least squares, newest step first, each eliminated as it comes.
    used, system = 0, _SYSTEM
    for age in range(smaller(known, _DEPTH)):
        old = (known - age) % _DEPTH
        product = _dot(memory, _STEPS + newest, _STEPS + old, size)
        memory[_PRODUCTS + newest, old] = memory[_PRODUCTS + old, newest] = product
    while used < smaller(known, _DEPTH):
        old, row = (known - used) % _DEPTH, system + used
        right = _dot(memory, _STEPS + old, _LAST_STEP, size)
        for newer in range(used + 1):
            left = memory[_PRODUCTS + old, (known - newer) % _DEPTH]
            for earlier in range(newer):
                left -= memory[row, earlier] * memory[system + newer, earlier] / memory[system + earlier, earlier]
            memory[row, newer] = left
            if newer < used:
                right -= left * memory[system + newer, _DEPTH]
        if not memory[row, used] > 1e-6 * memory[_PRODUCTS + old, old]:  # the older steps tell nothing new
            break
        memory[row, _DEPTH], used = right / memory[row, used], used + 1
    for age in range(used - 1, -1, -1):
        share, changes = memory[system + age, _DEPTH], _TARGETS + (known - age) % _DEPTH
        for newer in range(age):
            memory[system + newer, _DEPTH] -= share * memory[system + age, newer] / memory[system + newer, newer]
        for place in range(size):
            state[place] -= share * memory[changes, place]
    return known + 1, best, misfit


@inner
def _dot(memory: Floats, one: int, other: int, size: int) -> float:
    total = 0.0
    for place in range(size):
        total += memory[one, place] * memory[other, place]
    return total
