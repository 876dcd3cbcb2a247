"""What happens between a system and the recorded series. `catalogue` lists the effects."""

from mirlink.systems.observation.catalogue import EFFECTS
from mirlink.systems.observation.effect import SPREAD_SAMPLES, Signal
from mirlink.systems.observation.instrument import Observation, record

__all__ = ["EFFECTS", "SPREAD_SAMPLES", "Observation", "Signal", "record"]
