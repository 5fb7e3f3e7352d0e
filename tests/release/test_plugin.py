"""Each `plugin-*.json` is what a plug-in printed under that release. It is never regenerated."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.usefixtures("plugins")  # which forgets the new names afterwards
@pytest.mark.parametrize(
    ("release", "plugin"), [("0.1.0", "curious_plugin.py"), ("0.2.0", "curious_plugin_0_2.py")]
)
def test_a_plugin_sees_what_it_saw(release, plugin):
    seen = runpy.run_path(str(HERE / plugin))["seen"]()
    released = json.loads((HERE / f"plugin-{release}.json").read_text("utf-8"))
    assert seen == pytest.approx(released, rel=1e-9)
