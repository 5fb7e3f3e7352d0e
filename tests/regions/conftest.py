import pytest

import herders


@pytest.fixture
def districts():
    """Steps a region to its end, and gives each district's yearly columns by (year, world)."""

    def run(scenario, changes=None, **options):
        model = herders.build_model(scenario, changes, **options)
        model.run_model()
        return {name: own.history.columns() for name, own in model.districts.items()}

    return run
