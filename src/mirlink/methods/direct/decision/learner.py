"""A small neural network that treats all nodes alike, written once for NumPy and for PyTorch.

Each pair of nodes carries a vector. A block adds to it what it finds in the same pair the other way
round, in each end's other pairs, in the whole network, and on the paths through a third node.
"""

from collections.abc import Mapping
from typing import Any

OUTPUTS = LINKED, ONE_WAY, MUTUAL, CONFOUNDED = range(4)
BLOCKS = 3
_WIDTH, _HIDDEN, _PATHS, _POOLED = 32, 48, 12, 12


def weight_shapes(pair_inputs: int, node_inputs: int) -> dict[str, tuple[int, int]]:
    """A name that begins with `bias` is added, and any other multiplies."""
    node = _WIDTH + 5 * _POOLED
    shapes = {
        "pair": (pair_inputs, 2 * _WIDTH),
        "node": (node_inputs, _WIDTH),
        "bias_node": (1, _WIDTH),
    }
    shapes |= {"ends": (2 * _WIDTH, 2 * _WIDTH), "bias_pair": (1, _WIDTH)}
    for block in range(BLOCKS):
        shapes |= {
            f"sent{block}": (_WIDTH, 2 * _PATHS + _POOLED),
            f"pooled{block}": (node, _HIDDEN),
            f"bias_pooled{block}": (1, _HIDDEN),
            f"ends{block}": (_HIDDEN, 2 * _HIDDEN),
            f"mixed{block}": (2 * _WIDTH + _PATHS, _HIDDEN),
            f"added{block}": (_HIDDEN, _WIDTH),
        }
    return shapes | {"output": (_WIDTH, len(OUTPUTS)), "bias_output": (1, len(OUTPUTS))}


def log_odds(xp: Any, weights: Mapping[str, Any], pairs: Any, nodes: Any) -> Any:
    """Recordings × targets × sources × `OUTPUTS`, from standardised tables of one size.

    `xp` is the module of the arrays. Given a link, it runs from source to target alone, the other
    way alone, or both ways: ONE_WAY, its transpose and MUTUAL are the logarithms of those odds.
    """

    def rectified(values: Any) -> Any:
        return values.relu() if hasattr(values, "relu") else xp.maximum(values, 0, out=values)

    def at_ends(values: Any) -> Any:
        half = values.shape[-1] // 2
        return values[:, :, None, :half] + values[:, None, :, half:]

    size = pairs.shape[1]
    apart = 1 - xp.eye(size, dtype=pairs.dtype)[..., None]
    nodes = rectified(nodes @ weights["node"] + weights["bias_node"])
    both = xp.concatenate([nodes, xp.broadcast_to(nodes.mean(1)[:, None], nodes.shape)], -1)
    state = pairs @ weights["pair"]
    state = state[..., :_WIDTH] + state[..., _WIDTH:].swapaxes(1, 2)
    state = rectified(state + at_ends(both @ weights["ends"]) + weights["bias_pair"])

    def found_by(block: int) -> Any:
        sent = xp.moveaxis(rectified(state @ weights[f"sent{block}"]) * apart, -1, 1)
        first, second, pooled = (
            sent[:, :_PATHS],
            sent[:, _PATHS : 2 * _PATHS],
            sent[:, 2 * _PATHS :],
        )
        paths = xp.moveaxis(xp.log1p(_contiguous(xp, first) @ _contiguous(xp, second)), 1, -1)
        sums = pooled.sum(-1)
        own = xp.concatenate([sums / (size - 1), xp.amax(pooled, -1), xp.log1p(sums)], 1).swapaxes(
            1, 2
        )
        whole = own[..., : 2 * _POOLED]
        seen = xp.concatenate(
            [nodes, own, xp.broadcast_to(whole.mean(1)[:, None], whole.shape)], -1
        )
        ends = (
            rectified(seen @ weights[f"pooled{block}"] + weights[f"bias_pooled{block}"])
            @ weights[f"ends{block}"]
        )
        mixed = xp.concatenate([state, state.swapaxes(1, 2), paths], -1) @ weights[f"mixed{block}"]
        return rectified(mixed + at_ends(ends)) @ weights[f"added{block}"]

    for block in range(BLOCKS):
        state = state + found_by(block)
    odds = state @ weights["output"] + weights["bias_output"]
    mirrored = xp.asarray([float(output != ONE_WAY) for output in OUTPUTS], dtype=odds.dtype)
    return odds + mirrored * odds.swapaxes(1, 2)


def _contiguous(xp: Any, values: Any) -> Any:
    """BLAS takes no other."""
    return values.contiguous() if hasattr(values, "contiguous") else xp.ascontiguousarray(values)


def standardised(table: Any, scales: Any) -> Any:
    """Within the range of the training worlds, since beyond it the weights say nothing."""
    mean, spread, lowest, highest = scales
    table = table.clip(lowest, highest)
    table -= mean
    table /= spread
    return table
