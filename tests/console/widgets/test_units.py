import pytest
from PySide6.QtWidgets import QLabel

from console.widgets.controls import label
from console.widgets.units import unbroken


@pytest.mark.parametrize(
    "joined",
    [
        "pass astern of target_4, rule_15; CPA_6_m becomes 0.25_NM",
        "Slow to 3.5_kn for 40_s or 2_min",
        "2 ships and 3 minutes, a target and 5 more",
    ],
)
def test_a_number_stays_with_its_unit(joined):
    assert unbroken(joined.replace("_", " ")) == joined.replace("_", "\N{NO-BREAK SPACE}")


def test_a_label_that_wraps_does_not_part_them(qtbot):
    ours, plain = label("6 m", wrap=True), QLabel("6 m", wordWrap=True)
    assert ours.heightForWidth(5) < plain.heightForWidth(5)
    assert ours.text() == "6 m"
