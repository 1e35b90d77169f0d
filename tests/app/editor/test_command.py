"""``twostage edit`` as a process: its address, its end, and the work that outlives it."""

import json
import os
import signal
import socket
import subprocess
import sys
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import psutil

import twostage


@contextmanager
def running(folder, *words):
    command = [sys.executable, "-m", "twostage", "edit", *words, "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(Path(twostage.__file__).parents[1])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def post(url, **values):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, json.dumps(values).encode(), timeout=300) as answer:
        return json.load(answer)


def test_work_survives_a_killed_server_and_the_inputs_are_not_changed(shop, tmp_path):
    files = {"shop.json": shop.problem.to_dict(), "today.json": shop.layout.to_dict()}
    for name, data in files.items():
        (tmp_path / name).write_text(json.dumps(data))
    words = "shop.json", "--start", "today.json"
    with running(tmp_path, *words) as (process, address):
        assert address.startswith("http://127.0.0.1:")
        post(address + "act", action="keep", name="As is")
        post(address + "act", action="edit", edit="resize", name="Stores", area=24, label="Resize")
        before = post(address + "act", action="edit", edit="pin", names=["Weld"], pinned=True)
        (solver,) = psutil.Process(process.pid).children()
    for _ in range(1200):
        if psutil.wait_procs([solver], 0.1)[0] or solver.status() == psutil.STATUS_ZOMBIE:
            break
    else:
        raise AssertionError("the solver's process outlives the editor")

    with running(tmp_path, *words) as (process, address):
        after = post(address + "state")
        assert after["message"] == "Your earlier work is restored."
        for key in ("problem", "view", "pins", "variants"):
            assert after[key] == before[key]
        assert post(address + "act", action="undo")["undo"] == "Resize"
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=120)[1]
        assert process.returncode == 0
    assert {name: json.loads((tmp_path / name).read_text()) for name in files} == files


def test_other_kinds_a_taken_port_and_a_wrong_start_are_refused(cli, tmp_path):
    status, out, err = cli("edit", "houshyar_case1", "--no-browser")
    assert (status, out) == (2, "")
    assert "is a grid problem" in err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = cli("edit", "o7", "--no-browser", "--port", port)
    assert status == 2
    assert f"cannot use port {port}" in err
    assert cli("edit", "o7", "--port", 70000).status == 2
    (tmp_path / "other.json").write_text('[{"name": "A", "x": 0, "y": 0, "width": 1, "height": 1}]')
    assert "does not fit the problem" in cli("edit", "o7", "--start", "other.json").err
    assert not (tmp_path / "results").exists()
