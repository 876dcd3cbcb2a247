from mirlink.systems.observation import Observation, Signal


def observe(values, *, seed, **effects):
    """Series as they are seen through these effects, such as `noise=0.1`."""
    return Observation(**effects).apply(Signal.of(values), seed).values
