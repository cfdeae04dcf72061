"""A build on other machines: distcc's daemon compiles with c2m-gcc, here on loopback."""
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from harness import BUILD, PLUGIN, c2m, run, write

LOOPBACK = "127.0.0.1"


@pytest.fixture
def server():
    """Yields the daemon's address. Run by root it changes its user, so it gets its own files."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        commands = write(home / "commands", f"{home}/c2m-gcc\n")
        for path in home, commands, *(shutil.copy(f, home) for f in (PLUGIN, BUILD / "c2m-gcc")):
            Path(path).chmod(0o755)
        with subprocess.Popen(["distccd", "--daemon", "--no-detach", "--log-stderr", "--jobs", "1",
                               "--listen", LOOPBACK, "--allow", LOOPBACK, "--port", str(port)],
                              env={"PATH": "/usr/bin", "DISTCC_CMDLIST": str(commands)},
                              start_new_session=True) as daemon:
            try:
                for _ in range(600):
                    with socket.socket() as client:
                        if client.connect_ex((LOOPBACK, port)) == 0:
                            break
                    time.sleep(0.05)
                yield f"{LOOPBACK}:{port}"
            finally:
                daemon.terminate()


def test_units_come_back_inside_the_objects(tmp_path, server):
    write(tmp_path / "main.c", "void set(int);\nint main(void) { set(1); set(9); return 4; }\n")
    write(tmp_path / "lib/set.c", "int level;\nvoid set(int n)\n{\n    level = n;\n}\n")
    env = {"DISTCC_HOSTS": server, "DISTCC_FALLBACK": "0", "DISTCC_DIR": str(tmp_path)}
    for source in "main.c", "lib/set.c":
        run("distcc", BUILD / "c2m-gcc", "-c", source, cwd=tmp_path, env=env)
    run(BUILD / "c2m-gcc", "main.o", "set.o", "-o", "prog", cwd=tmp_path)
    assert b"distccd_" in (tmp_path / "prog").read_bytes(), "it was compiled locally"
    c2m("run", "-O0", "prog", cwd=tmp_path, status=4)
    report = c2m("verify", "-O0", "prog", "-e", "alw(level < 5)", cwd=tmp_path, status=1).stderr
    assert report.startswith("lib/set.c:4: error") and "level = n;" in report
