"""Workers that die, hang or lose the program."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from programs import ALLOW, Workspace, both, code, is_running, simulation, wait_for

#: While the file `trap` is there, a function waits at its 300th call and says who it is.
WAITING = both(
    py="""
    import os, time
    calls = 0
    def f(known, horizon, rng):
        global calls
        calls += 1
        if calls == 300 and os.path.exists("trap"):
            open(f"{os.getpid()}.pid", "w").close()
            time.sleep(600)
        return rng.normal()
    """,
    R="""
    calls <- 0
    f <- function(known, horizon) {
      calls <<- calls + 1
      if (calls == 300 && file.exists("trap")) {
        file.create(paste0(Sys.getpid(), ".pid"))
        Sys.sleep(600)
      }
      rnorm(1)
    }
    """,
)


@WAITING
@pytest.mark.parametrize(
    ("victim", "sent", "words"),
    [
        ("worker", signal.SIGKILL, "SIGKILL"),
        ("program", signal.SIGKILL, ""),
        ("program", signal.SIGINT, "interrupted with 200 of 600"),
    ],
)
def test_a_kill_leaves_no_worker_and_loses_only_the_chunk_in_flight(
    here: Workspace, file: str, victim: str, sent: signal.Signals, words: str
) -> None:
    here.write("own.json", simulation(code(file), replications=600))
    here.run(f"run own.json --out whole {ALLOW}")
    here.write("trap", "")
    with here.start(f"run own.json --threads 1 {ALLOW}") as program:
        wait_for(lambda: list(here.path.glob("*.pid")))
        worker = int(next(here.path.glob("*.pid")).stem)
        os.kill(worker if victim == "worker" else program.pid, sent)
        said = program.communicate(timeout=60)[0]
    assert program.returncode != 0 and words in said
    wait_for(lambda: not is_running(worker))
    Path("trap").unlink()
    assert "reused 200" in here.run(f"run own.json {ALLOW}")
    assert here.read("results/own/cells.csv") == here.read("whole/own/cells.csv")


@both(
    py="import time\ndef f(known, horizon, rng): time.sleep(600)",
    R="f <- function(known, horizon) Sys.sleep(600)",
)
def test_a_call_can_be_given_a_time_limit(here: Workspace, file: str) -> None:
    here.write("own.json", simulation(code(file, time_limit=0.2)))
    said = here.run(f"run own.json {ALLOW}", status=1)
    assert "time limit of 0.2 s" in said and "--rep 0" in said


@both(
    py="import os\ndef f(known, horizon, rng): os._exit(7)",
    R="f <- function(known, horizon) quit(status = 7)",
)
def test_a_worker_that_ends_gives_its_status(here: Workspace, file: str) -> None:
    here.write("own.json", simulation(code(file)))
    assert "exit status: 7" in here.run(f"run own.json {ALLOW}", status=1)


def test_a_python_without_numpy_is_told_how_to_get_it(here: Workspace) -> None:
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "bare"], check=True)
    here.write("mine.py", "def f(known, horizon, rng): return 0")
    here.write("own.json", simulation(code("mine.py")))
    said = here.run("run own.json --allow-code --python bare/bin/python", status=2)
    assert "pip install numpy" in said and "Traceback" not in said


def test_blas_has_one_thread(here: Workspace, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    here.write(
        "mine.py",
        """
        from threadpoolctl import threadpool_info
        assert {pool["num_threads"] for pool in threadpool_info()} == {1}
        def f(known, horizon, rng): return 0
        """,
    )
    here.write("own.json", simulation(code("mine.py")))
    here.run(f"run own.json {ALLOW}")
