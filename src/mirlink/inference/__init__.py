"""From series to a network: the paper's surrogate test and the direct method."""
