"""A forked kernel is as new, and as confined, as one that is started from nothing."""

import ast
import sys
from contextlib import closing

import psutil
import pytest
from helpers import needs, wait_for

from epicourse.handin.running import processes
from epicourse.handin.running.kernel import Kernel
from epicourse.teaching.grading.sandbox import Sandbox

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its kernels")

CONFINEMENT = """\
import contextlib, os, socket, sys
import pandas

def lines(name):
    return open(f"/proc/self/{name}").read().splitlines()

def kinds_open():
    for name in os.listdir("/proc/self/fd"):
        with contextlib.suppress(OSError):
            yield os.readlink(f"/proc/self/fd/{name}").rstrip(" (deleted)")[:5]

sockets = os.path.dirname(sys.argv[2])
mounts = [line.replace(sockets, "").split() for line in lines("mountinfo")]
print({
    "rights": [s for s in lines("status") if s.startswith(("Cap", "NoNew", "Uid", "Gid", "Gro"))],
    "mounts": sorted(mount[3:6] + mount[-3:] for mount in mounts),
    "open": sorted(kind for kind in set(kinds_open())),
    "python is read-only": os.statvfs("/proc/self/exe").f_flag & os.ST_RDONLY,
    "others": {open(f"/proc/{p}/comm").read() for p in os.listdir("/proc")
               if p.isdigit() and int(p) != os.getpid()} - {"cat\\n"},
    "network": socket.if_nameindex(),
    "place": [socket.gethostname(), os.getcwd(), sys.path, pandas.options.display.max_columns],
})"""
NAMESPACES = """\
import os
names = "cgroup ipc mnt net pid user uts".split()
print({os.readlink(f"/proc/self/ns/{name}") for name in names})"""
CONNECTIONS = """\
import contextlib, os, socket
found = set()
for name in os.listdir("/proc/self/fd"):
    with contextlib.suppress(OSError), socket.fromfd(int(name), socket.AF_UNIX, 0) as end:
        maker = end.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)
        address = end.getsockname()
        where = os.path.basename(address)[:2] if isinstance(address, str) else address[0]
        found.add("own" if maker == os.getpid() else where)
print(found)"""
LEAVES = """\
import os, numpy, subprocess
numpy.left = os.environ["LEFT"] = "behind"
open(os.path.expanduser("~/left"), "w").close()
subprocess.Popen(["sleep", "600"])
print(numpy.random.random())"""
FINDS = """\
import os, numpy, sys
rooms = {name.split(".")[1] for name in sys.modules if name.startswith("epicourse.")}
loaded = rooms & {"models", "reference", "teaching"}
print([hasattr(numpy, "left"), "LEFT" in os.environ, "left" in os.listdir(), bool(loaded)])"""


def ask(kernel, code):
    result = kernel.run(code, 60)
    assert result.status == "ok", result.outputs
    return ast.literal_eval(result.outputs[0].text)


@needs("bwrap")
def test_a_forked_kernel_is_confined_as_one_that_bubblewrap_starts(tmp_path, monkeypatch):
    box = Sandbox(tmp_path, "required")
    box.warm_up()
    with closing(box.kernel(tmp_path)) as first, closing(box.kernel(tmp_path)) as second:
        monkeypatch.setattr(box._server, "_works", False)
        with closing(box.kernel(tmp_path)) as started:
            kinds = [type(kernel._process) for kernel in (first, second, started)]
            assert kinds == [processes.Forked, processes.Forked, processes.Spawned]
            expected = ask(started, CONFINEMENT)
        assert ask(second, CONFINEMENT) == expected
        assert "CapPrm:\t0000000000000000" in expected["rights"] and expected["python is read-only"]
        assert ask(second, CONNECTIONS) == {"own", "k-", "127.0.0.1"}  # all are ipykernel's
        ours = set()
        exec(NAMESPACES, {"print": ours.update})
        assert len(ours | ask(first, NAMESPACES) | ask(second, NAMESPACES)) == 3 * 7


@pytest.mark.parametrize("mode", [pytest.param("required", marks=needs("bwrap")), "off"])
def test_nothing_outlasts_a_kernel(tmp_path, mode):
    box, draws = Sandbox(tmp_path, mode), set()
    for _ in range(2):
        with box.scratch() as scratch, closing(box.kernel(scratch)) as kernel:
            assert isinstance(kernel._process, processes.Forked)
            assert ask(kernel, FINDS) == [False] * 4
            draws.add(ask(kernel, LEAVES))
            (child,) = psutil.Process(kernel._process.pids[0]).children()
        wait_for(lambda child=child: not child.is_running() or child.status() == "zombie")
    assert len(draws) == 2


@needs("bwrap")
def test_a_kernel_finds_the_rest_of_the_package_that_its_server_began_to_load(tmp_path):
    code = """if True:
        import sys
        was_loaded = "epicourse.checks.own_data" in sys.modules
        from epicourse.checks import own_data
        print(["epicourse.checks.laws" in sys.modules, was_loaded, own_data.__file__])"""
    with closing(Sandbox(tmp_path, "required").kernel(tmp_path)) as kernel:
        assert ask(kernel, code) == [True, False, "/student/epicourse/checks/own_data.py"]


def test_a_server_that_has_left_is_replaced_and_its_kernels_carry_on(tmp_path):
    box = Sandbox(tmp_path, "off")
    with closing(box.kernel(tmp_path)) as first:
        box._server._running[0].kill()
        with closing(box.kernel(tmp_path)) as second:
            assert isinstance(second._process, processes.Forked)
            assert ask(first, "print(1)") == ask(second, "print(1)") == 1


def test_where_no_server_will_start_a_kernel_starts_from_nothing(tmp_path):
    server = processes.ForkServer({"PYTHONHOME": str(tmp_path)})

    def launch(arguments, _, log):
        return server.fork(arguments, tmp_path, {}, log)

    with closing(Kernel(tmp_path, launch=launch)) as kernel:
        assert ask(kernel, "import sys; print('pandas' in sys.modules)") is False


def test_a_folder_that_a_kernel_cannot_see_is_left_off_its_path(tmp_path):
    checkout = tmp_path / "checkout"
    checkout.mkdir()
    (tmp_path / "editable.pth").write_text(str(checkout))
    (tmp_path / "sitecustomize.py").write_text(f"import site; site.addsitedir({str(tmp_path)!r})")
    env = {"PYTHONPATH": str(tmp_path), "HOME": str(tmp_path)}
    for library in ("matplotlib", "pandas", "scipy"):  # which the server would be slow to load
        (tmp_path / f"{library}.py").write_text("raise ImportError")
    server = processes.ForkServer(env)

    def launch(arguments, _, log):
        return server.fork(arguments, tmp_path, env, log)

    def path():
        with closing(Kernel(tmp_path, launch=launch)) as kernel:
            assert isinstance(kernel._process, processes.Forked)
            return ask(kernel, "import sys; print(sys.path)")

    expected = path()
    expected.remove(str(checkout))
    checkout.rmdir()
    assert path() == expected
    server.stop()
