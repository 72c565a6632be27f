"""What depends on the operating system stays in core/system."""

import ast
import re
from pathlib import Path

import pytest

from virialab.core import system

pytestmark = pytest.mark.platform
ROOT = Path(__file__).parents[2]
FOLDERS = ("app", "analysis", "config", "core", "instruments", "procedures", "records", "reports", "sim")
ONE_SYSTEMS = re.compile(
    r"(_winapi|ctypes|fcntl|grp|msvcrt|pty|pwd|resource|termios|tty|winreg)(\..*)?"
    r"|sys\.(platform|getwindowsversion)|platform\.(system|uname)|socket\.AF_UNIX"
    r"|os\.(name|uname|fork|register_at_fork|setsid|killpg|gete?uid|chown|startfile|O_BINARY)"
    r"|signal\.SIG(?!INT$|TERM$|_)\w+"
)


def dependences(source):
    """The names in `source` that only one system has, or that ask which this is."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import():
                names |= {alias.name for alias in node.names}
            case ast.ImportFrom():
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            case ast.Attribute(value=ast.Name(id="os" | "sys" | "signal" | "socket" | "platform" as module)):
                names.add(f"{module}.{node.attr}")
            case ast.Call(func=ast.Name(id="getattr" | "hasattr"), args=[ast.Name(), ast.Constant(), *_]):
                names.add(f"{node.args[0].id}.{node.args[1].value}")
    return set(filter(ONE_SYSTEMS.fullmatch, names))


@pytest.mark.parametrize(
    "source", ["os.name", "import termios", "from sys import platform", "hasattr(signal, 'SIGHUP')"]
)
def test_a_dependence_is_noticed(source):
    assert dependences(source)


def test_no_other_module_depends_on_the_system():
    modules = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    strays = {
        path: names
        for path in modules
        if path.parent != ROOT / "core" / "system" and (names := dependences(path.read_bytes()))
    }
    assert len(modules) > 100 and not strays


def test_each_system_defines_the_same_names():
    def defined(module):
        source = (ROOT / "core" / "system" / f"{module}.py").read_text(encoding="utf-8")
        return set(re.findall(r"^(?:def )?([A-Za-z]\w*)(?:\(|:| =)", source, re.MULTILINE))

    assert "claim_name" in defined("posix") and defined("posix") == defined("windows")


@pytest.mark.skipif(not system.KERNEL_HOLDS_NAMES, reason="this system's locks are files")
def test_a_name_has_one_holder_at_a_time(tmp_path):
    name = f"virialab-test-{hash(tmp_path)}"
    release = system.claim_name(name)
    assert release and system.claim_name(name) is None
    release()
    system.claim_name(name)()
