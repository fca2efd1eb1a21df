"""Radar and AIS targets: association, track life, fusion."""
