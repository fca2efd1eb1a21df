"""What goes into a station and what comes out. All of it is frozen and in SI units."""

from core.messages.base import Command, Mark, Message, Notice, Outbound, Output, Row, Tick

__all__ = ["Command", "Mark", "Message", "Notice", "Outbound", "Output", "Row", "Tick"]
