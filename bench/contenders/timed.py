import json, re, sys, time


def peak_bytes(pid="self"):
    with open(f"/proc/{pid}/status") as status:
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read()).group(1))


def run_task(tasks):
    """Runs the task that the command line names on a tiny table, which takes start-up out, and then on the real one."""
    job = json.loads(sys.argv[1])
    task = tasks[job["task"]]
    if "warmUp" in job:
        task({**job, **job["warmUp"]})
    started = time.perf_counter()
    details = task(job) or {}
    seconds = time.perf_counter() - started
    print(json.dumps({"seconds": seconds, "peakBytes": peak_bytes(), **details}))
