"""A scenario served as real devices would serve it, for `crossfix simulate`."""
