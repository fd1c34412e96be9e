import subprocess
import sys

from problems import DEMANDS, LINKS

# In a new process, so that the threads also race to import the package and load its kernels.
SCRIPT = """
import logging, sys, threading
from concurrent.futures import ThreadPoolExecutor
import trunkline

logging.getLogger("trunkline").setLevel(logging.ERROR)  # the cache may be empty
jobs = [(method, ratio) for ratio in (2, 4) for method in ("exact", "derandomized", "sample")]
gate = threading.Barrier(len(jobs))

def plan(job):
    problem = trunkline.read_problem(sys.argv[1], demands=sys.argv[2], source="hub", M=job[1])
    return trunkline.solve(problem, method=job[0], threads=2).to_dict() | {"seconds": 0}

def plan_together(job):
    gate.wait()
    return plan(job)

with ThreadPoolExecutor(len(jobs)) as pool:
    together = list(pool.map(plan_together, jobs))
print(together == list(map(plan, jobs)), together[3]["cost"])
"""


def test_threads_get_the_plans_that_one_thread_would():
    command = [sys.executable, "-c", SCRIPT, LINKS, DEMANDS]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (ended.stdout, ended.stderr) == ("True 70.0\n", "")
