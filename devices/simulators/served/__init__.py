"""A scenario served as real devices would serve it, for `crossfix simulate`."""

from devices.simulators.served.rig import TITLE, Options, Rig

__all__ = ["TITLE", "Options", "Rig"]
