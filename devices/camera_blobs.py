"""The colour-blob detector. It looks for the colours that the knowledge base names."""

import math

import cv2
import numpy as np

from core.geometry import Bytes
from core.messages.robot import Detection, Objects
from core.settings.world import WorldSettings
from core.world.knowledge import Knowledge
from core.world.percepts import COLOUR

WIDEST = 640  # pixels; a larger picture is scaled down first
GREY, DARK = 60, 40  # saturation and value below which a pixel's hue means nothing
EDGE_ERROR = 2.0  # pixels
CENTRE_ERROR = 0.03  # as a share of the blob's size
MOST_BLOBS = 200


def detect(time: float, picture: Bytes, knowledge: Knowledge, settings: WorldSettings) -> Objects:
    """The blobs of a BGR picture of a flat surface, in metres from its lower left corner."""
    if (shrink := WIDEST / max(picture.shape[:2])) < 1:
        shape = [max(round(side * shrink), 1) for side in picture.shape[1::-1]]
        picture = np.asarray(cv2.resize(picture, shape, interpolation=cv2.INTER_AREA), np.uint8)
    hsv = np.asarray(cv2.cvtColor(picture, cv2.COLOR_BGR2HSV), np.uint8)
    rows, columns = hsv.shape[:2]
    metres = settings.camera_width / columns
    blobs = []
    for mask in _masks(hsv, knowledge):
        solid = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
        _, labels, boxes, _ = cv2.connectedComponentsWithStats(solid)
        for label, (left, top, width, height, area) in enumerate(boxes.tolist()):
            if label and area >= settings.smallest_blob / 100 * rows * columns:
                window = np.s_[top : top + height, left : left + width]
                pixels = labels[window] == label
                # The diagonal, for a rectangle; unlike a bounding box's, the same however turned.
                rim = cv2.convexHull(np.argwhere(pixels).astype(np.int32))
                size = 2 * cv2.minEnclosingCircle(rim)[1] + 1
                blob = Detection(
                    ((left + width / 2) * metres, (rows - top - height / 2) * metres),
                    sigma=math.hypot(EDGE_ERROR, CENTRE_ERROR * size) * metres,
                    hsv=_mean_colour(hsv[window][pixels]),
                    size=size * metres,
                    ratio=height / width,
                )
                blobs.append((area, blob))
    blobs.sort(key=lambda entry: -entry[0])
    right, top = columns * metres, rows * metres
    visible = ((0.0, 0.0), (right, 0.0), (right, top), (0.0, top))
    return Objects(time, tuple(blob for _, blob in blobs[:MOST_BLOBS]), "map", visible)


def _masks(hsv: Bytes, knowledge: Knowledge) -> list[Bytes]:
    """The pixels of each colour predicate; a pixel belongs to the first that holds."""
    channels = dict(zip(("hue", "saturation", "value"), cv2.split(hsv), strict=True))
    vivid = (hsv[..., 1] >= GREY) & (hsv[..., 2] >= DARK)
    free, masks = np.ones(hsv.shape[:2], bool), []
    for boxes in knowledge.predicates.get(COLOUR, {}).values():
        mask = np.zeros_like(free)
        for box in boxes:
            if box.ranges().keys() <= channels.keys():
                by_hue_alone = box.hue and {box.saturation, box.value} <= {None, (0, 255)}
                mask |= box.holds(channels) & (vivid if by_hue_alone else True)
        masks.append((mask & free).astype(np.uint8))
        free &= ~mask
    return masks


def _mean_colour(pixels: Bytes) -> tuple[float, float, float]:
    hue = np.angle(np.exp(1j * math.pi / 90 * pixels[:, 0]).sum()) * 90 / math.pi
    saturation, value = pixels[:, 1:].mean(0).round(1).tolist()
    return float(round(hue) % 180), saturation, value
