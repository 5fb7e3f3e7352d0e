"""What a user is told when an optional library is missing, or is there and does not load."""

import pytest

import herders
from herders.inputs.errors import require


def message(module, extra):
    with pytest.raises(herders.HerdersError) as raised:
        require(module, extra)
    return str(raised.value)


def test_a_missing_library_is_told_with_the_versions_to_install():
    told = message("no_such_library.inner", "optimal")
    assert "the extra 'optimal' needs no_such_library, which is not installed" in told
    assert 'pip install "casadi' in told and ">=" in told and "numpyro" not in told


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("from os import gone", "ImportError: cannot import name 'gone'"),
        ("import its_own_dependency", "No module named 'its_own_dependency'"),
        ("import os; os.gone", "AttributeError"),
    ],
)
def test_a_broken_library_is_not_called_missing(tmp_path, monkeypatch, code, reason):
    (tmp_path / "broken_library.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    told = message("broken_library", "fit")
    assert "is installed but fails to load" in told and reason in told
    assert 'pip install --upgrade "numpyro' in told and "\n" not in told


@pytest.mark.parametrize(
    ("module", "words"),
    [
        ("casadi", "optimize commons"),
        ("casadi", "equilibrium commons --verify"),
        ("distributed", "run commons --cluster unused"),
        ("segno", "classroom --no-open --port 0 --host 127.0.0.1"),
        ("solara", "app --no-open --port 0"),
    ],
)
def test_a_command_names_its_missing_extra(cli, module, words):
    script = f"import sys; assert '{module}' not in sys.modules; sys.modules['{module}'] = None\n"
    script += "from herders.experiments.cli.main import main; main()"
    done = cli.python(script, *words.split())
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "is not installed: run pip install" in done.stderr and f'"{module}' in done.stderr
