"""Everything that yields or stores packets: files, links, simulators and their decoders."""
