"""The equations of own_system.yaml. `x` has a value per node; `weights` is nodes × nodes."""

import numpy as np


def tent_maps(x, weights, slope, coupling):
    """A map returns the next state."""
    mapped = slope * np.minimum(x, 1 - x)
    neighbours = weights @ mapped / weights.sum(axis=1)
    return (1 - coupling) * mapped + coupling * neighbours


def double_wells(x, t, weights, stiffness):
    """An ODE returns dx/dt, and an SDE its drift."""
    springs = weights @ x - weights.sum(axis=1) * x
    return x - x**3 + stiffness * springs
