"""The array job, on a real Slurm that listens on loopback only."""

import getpass
import os
import shutil
import socket
import subprocess

import pytest
from conftest import PROGRAM, ROOT, run, wait_until

pytestmark = pytest.mark.system


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def slurm(tmp_path):
    """Runs a Slurm command, and returns what it printed."""
    assert socket.gethostbyname(socket.gethostname()).startswith("127."), "Slurm binds to the host name's address"
    home, user = tmp_path / "slurm", getpass.getuser()
    home.mkdir()
    (home / "key").write_bytes(os.urandom(128))
    (home / "key").chmod(0o600)
    (home / "slurm.conf").write_text(f"""
ClusterName=test
SlurmctldHost={socket.gethostname().split(".")[0]}(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge,cred_expire=5
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/pgid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MailProg=/bin/true
ReturnToService=2
NodeName=node NodeHostname={socket.gethostname().split(".")[0]} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES
""")
    environment = os.environ | {"SLURM_CONF": str(home / "slurm.conf"), "PATH": os.environ["PATH"] + ":/usr/sbin"}
    files = {"socket": "munge", "key-file": "key", "pid-file": "munged.pid", "seed-file": "seed"}
    munged = ["munged", "--foreground", "--force", *(f"--{option}={home / name}" for option, name in files.items())]
    daemons = []

    def command(*words):
        return subprocess.check_output(list(map(str, words)), env=environment, cwd=tmp_path, text=True).strip()

    try:
        with (home / "log").open("w") as log:
            for words in munged, ["slurmctld", "-D"], ["slurmd", "-D", "-N", "node"]:
                daemons.append(subprocess.Popen(words, env=environment, stdout=log, stderr=log))
                wait_until((home / "munge").exists)
        wait_until(lambda: command("sinfo", "--noheader", "--format=%T") == "idle")
        yield command
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()


def test_an_array_job_with_a_task_killed_and_requeued(slurm, granule, tmp_path):
    inputs = [shutil.copytree(granule, tmp_path / f"{number:02}.SEN3") for number in range(12)]
    (tmp_path / "list").write_text("".join(f"{path}\n" for path in inputs))
    output = tmp_path / "out"
    script = ROOT / "packaging/swathlight.sbatch"
    job = slurm(
        "sbatch",
        "--parsable",
        "--array=0-2",
        f"--export=ALL,SWATHLIGHT={PROGRAM}",
        script,
        "list",
        output,
        "--diagnostics",
        "--tile-rows=1",
    )
    wait_until(lambda: (output / "00.nc").exists() and any(output.glob(".0[36].nc.*.partial")))
    first = (output / "00.nc").stat().st_ino
    # The task and its worker, found by this test's own output folder.
    subprocess.run(["pkill", "-KILL", "-f", f"0/3 -o {output} "], check=True)
    wait_until(lambda: "JobState=FAILED" in slurm("scontrol", "show", "job", f"{job}_0"))
    finished = len(list(output.glob("0[0369].nc")))
    slurm("scontrol", "requeue", f"{job}_0")
    wait_until(lambda: not slurm("squeue", "--noheader"))
    assert sorted(os.listdir(output)) == [f"{number:02}.nc" for number in range(12)]
    assert (output / "00.nc").stat().st_ino == first
    log = (tmp_path / f"slurm-{job}_0.out").read_text()
    assert f"{4 - finished} done, {finished} already finished, 0 failed" in log
    assert run("batch", "--list", tmp_path / "list", "-o", output).stdout == "0 done, 12 already finished, 0 failed\n"
