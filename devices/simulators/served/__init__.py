"""A scenario served as real devices would serve it, for `crossfix simulate`."""

from devices.simulators.served.rig import Options, Rig

__all__ = ["Options", "Rig"]
