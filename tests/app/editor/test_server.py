"""The guards, and requests that the page would not send."""

import json
import socket

import pytest

from twostage._app.editor.guard import MOST_BYTES
from twostage._app.editor.server import Server

PIN = json.dumps({"action": "edit", "edit": "pin", "names": ["Weld"], "pinned": True})


@pytest.fixture
def served(serve, shop):
    return serve(shop)


def test_it_listens_on_loopback_with_a_new_token_each_time():
    first, second = Server(0), Server(0)
    assert first._socket.getsockname()[0] == "127.0.0.1"
    assert first._socket.family == socket.AF_INET
    tokens = {server.address.split("/")[3] for server in (first, second)}
    assert [len(token) for token in tokens] == [32, 32]
    first.close()
    second.close()


def test_nothing_is_answered_without_the_token(served, shop):
    token = served.address.path
    for prefix in ("/", token[:-2] + "/", token[:-1] + "x/", "/%C3%A9/", "//" + token[1:]):
        for name in ("", "main.js", "editor.css", "report", "state"):
            assert served.request("GET", prefix + name)[0] == 403
        status, text, _ = served.request("POST", prefix + "act", PIN)
        assert (status, token[1:-1] in text) == (403, False)
    assert served.workspace.draft == shop
    assert served.request("GET", token + "main.js")[0] == 200


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(served, shop):
    port, act = served.address.port, served.address.path + "act"
    foreign = [
        *(
            {"Host": host}
            for host in (f"example.test:{port}", "127.0.0.1", f"127.0.0.1.test:{port}")
        ),
        *({"Origin": o} for o in ("http://example.test", "null", f"http://127.0.0.1:{port + 1}")),
        {"Host": f"example.test:{port}", "Origin": f"http://example.test:{port}"},
    ]
    assert {served.request("POST", act, PIN, headers)[0] for headers in foreign} == {403}
    assert served.workspace.draft == shop
    assert served.request("POST", act, PIN, {"Origin": f"http://127.0.0.1:{port}"})[0] == 200


def test_a_large_request_is_refused_whether_or_not_it_says_its_size(served, shop):
    act = served.address.path + "act"
    assert served.request("POST", act, None, {"Content-Length": str(10**10)})[0] == 413
    chunks = iter([PIN.encode(), b" " * MOST_BYTES])
    assert served.request("POST", act, chunks)[0] == 413
    assert served.workspace.draft == shop
    assert served.request("POST", act, PIN.ljust(MOST_BYTES))[0] == 200


def test_no_path_that_the_page_names_is_read_or_written(served, tmp_path):
    (tmp_path / "notes.js").write_text("private")
    names = ["../server.py", "%2e%2e/server.py", "notes.js", f"{tmp_path}/notes.js", "types.d.ts"]
    assert {served.request("GET", served.address.path + name)[0] for name in names} == {404}
    assert served.post("act", action="keep", name="../kept")[0] == 200
    elsewhere = str(tmp_path / "elsewhere")
    assert served.post("act", action="save", out=elsewhere, folder=elsewhere, name="../x")[0] == 200
    assert {path.name for path in tmp_path.iterdir()} == {"notes.js", "results"}
    assert {path.name for path in (tmp_path / "results").iterdir()} == {".editor", "shop"}


def test_the_page_may_load_only_from_its_own_server(served):
    headers = served.request("GET", served.address.path)[2]
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert (headers["X-Frame-Options"], headers["Referrer-Policy"]) == ("DENY", "same-origin")


def test_bad_values_are_refused_with_the_reason_and_change_nothing(served, shop):
    weld = {"name": "Weld", "x": 0, "y": 9, "width": 8, "height": 6}
    edits = {
        "must be a finite number": {"edit": "place", "placements": [weld | {"x": float("nan")}]},
        "that of a department, not 'Nobody'": {
            "edit": "place",
            "placements": [weld | {"name": "Nobody"}],
        },
        "there is no level 3": {"edit": "place", "placements": [weld | {"level": 3}]},
        "'Paint' is fixed": {"edit": "place", "placements": [weld | {"name": "Paint"}]},
        "must be a list": {"edit": "pin", "names": 7, "pinned": True},
        "must be above zero": {"edit": "resize", "name": "Weld", "area": -1},
        "aisle width must be above zero": {"edit": "site", "changes": {"aisle_width": 0}},
        "the name 'Pack' is taken": {"edit": "rename", "name": "Weld", "to": "Pack"},
        "unknown department 'Wald'": {
            "edit": "flow",
            "source": "Wald",
            "target": "Pack",
            "weight": 1,
        },
        "list must be one of": {"edit": "entry", "list": "source", "new": "x"},
        "changed meanwhile": {"edit": "entry", "list": "blocked", "old": weld},
        "edit must be one of": {"edit": ["place"]},
    }
    for reason, values in edits.items():
        status, answer = served.post("act", action="edit", **values)
        assert status == 400
        assert reason in answer["error"]
    assert served.post("act", action="solve", seconds="long")[0] == 400
    assert served.post("act", action="open", name="none")[0] == 400
    for body in ("", "[1]", "{", "[" * 100_000, '{"selected": [[]]}'):
        assert served.request("POST", served.address.path + "act", body)[0] == 400
    assert served.workspace.draft == shop
