"""Three hosts on one machine: network namespaces on a bridge, which is in a namespace of its own.

As a script, with the rate of the links or an empty word, it times `hubs` against `flat` for the benchmark.
"""
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BUILD, Result, call, write_jobs, write_script

ADDRESSES = [f"10.77.0.{place}" for place in (1, 2, 3)]

# mpirun calls this as it would ssh. Open MPI tells hosts apart by their names.
AGENT = """host=$1
shift
exec ip netns exec "{prefix}-${{host##*.}}" unshare --uts sh -c "hostname host-${{host##*.}}; $*"
"""


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True)


@contextlib.contextmanager
def three_hosts(folder, rate=None):
    """Gives a function that runs jobs on them."""
    prefix = f"bsprun-{os.getpid()}"
    switch, *hosts = names = [f"{prefix}-{place}" for place in range(4)]
    agent = write_script(folder / "agent", AGENT.format(prefix=prefix))

    def run_there(jobs, ranks_per_host=1):
        files = write_jobs(folder, jobs)
        settings = {
            "plm_rsh_agent": agent, "plm_rsh_no_tree_spawn": 1, "btl": "self,vader,tcp", "btl_tcp_if_include": "link",
            "oob_tcp_if_include": "link"
        }
        call("ip", "netns", "exec", hosts[0], "mpirun", "--bind-to", "none", "--host",
             ",".join(f"{address}:{ranks_per_host}" for address in ADDRESSES),
             *(word for key, value in settings.items() for word in ("--mca", key, value)), BUILD / "bsprun", *files,
             env={"LSAN_OPTIONS": "detect_leaks=0"})
        return [Result(file) for file in files]

    try:
        for name in names:
            ip("netns", "add", name)
        ip("-n", switch, "link", "add", "name", "switch", "up", "type", "bridge")
        for place, (host, address) in enumerate(zip(hosts, ADDRESSES)):
            ip("-n", switch, "link", "add", "name", f"port{place}", "up", "master", "switch", "type", "veth", "peer",
               "name", "link", "netns", host)
            ip("-n", host, "address", "add", f"{address}/24", "dev", "link")
            for device in ("link", "lo"):
                ip("-n", host, "link", "set", "dev", device, "up")
            if rate:
                ip("netns", "exec", host, "tc", "qdisc", "add", "dev", "link", "root", "tbf", "rate", rate, "burst",
                   "256k", "latency", "50ms")
        yield run_there
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], capture_output=True)


def measure(folder, rate):
    common = {"dataset": {"generate": "kronecker", "scale": 20}, "partitioner": "hash", "threads": 1, "output": None}
    with three_hosts(folder, rate) as run_there:
        source = run_there([{**common, "program": "kcore", "output": "job0.tsv"}])[0].table[1][0]
        for name, params in {"bfs": {"source": source}, "pagerank": {"iterations": 10}, "kcore": {}, "wcc": {}}.items():
            jobs = [{**common, "program": name, "params": params, "exchange": way} for way in ("flat", "hubs") * 3]
            seconds = [got.report["seconds"]["compute"] for got in run_there(jobs)]
            ratios = [flat / hubs for flat, hubs in zip(seconds[::2], seconds[1::2])]
            print(name, f"{statistics.median(seconds[::2]):.3f}", f"{statistics.median(seconds[1::2]):.3f}",
                  f"{statistics.median(ratios):.1f}", f"{min(ratios):.1f}–{max(ratios):.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        measure(Path(temporary), sys.argv[1])
