"""A real one-node Slurm cluster, on loopback and in a folder of its own."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from runs import call, wait_until

SETTINGS = """
ClusterName=graphpde
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
"""

# Holds the namespaces open until its input closes. It brings loopback up and gives it a second
# address, since Slurm resolves names in a way that takes 127.0.0.1 alone for no network at all.
KEEPER = """
import fcntl, socket, struct, sys
SET_FLAGS, SET_ADDRESS, UP = 0x8914, 0x8916, 1
socket.sethostname("localhost")
fcntl.ioctl(socket.socket(), SET_FLAGS, struct.pack("16sH22x", b"lo", UP))
second = struct.pack("16sH2x4s16x", b"lo:1", socket.AF_INET, socket.inet_aton("127.0.0.2"))
fcntl.ioctl(socket.socket(), SET_ADDRESS, second)
print("ready", flush=True)
sys.stdin.read()
"""


@dataclass(frozen=True)
class Cluster:
    """A command reaches the cluster with `enter` in front of it, and this environment."""

    enter: list
    environment: dict

    def ask(self, *command):
        return call(self.enter, *command, env=self.environment).stdout.strip()


@pytest.fixture(scope="session")
def cluster():
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    for program in "munged", "slurmctld", "slurmd", "sbatch":
        assert shutil.which(program, path=path), f"the cluster test needs {program}"
    assert os.geteuid() == 0, "the cluster test needs root"
    with ExitStack() as stack:
        # Not pytest's folder: the path of a socket must be short.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        enter, host = stack.enter_context(private_network())
        cluster = Cluster(enter, configure(folder, host, path))
        munge = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "log", "seed")]
        socket_file = folder / "munge.socket"
        stack.enter_context(daemon(cluster, "munged", "-Ff", f"--socket={socket_file}", *munge))
        wait_until(socket_file.exists, "munged", 30)
        stack.enter_context(daemon(cluster, "slurmctld", "-D"))
        stack.enter_context(daemon(cluster, "slurmd", "-D"))
        wait_until(lambda: "idle" in cluster.ask("sinfo", "-h", "-o", "%t"), "the node", 60)
        yield cluster
        cluster.ask("scancel", "--me")
        wait_until(lambda: not cluster.ask("squeue", "-h"), "the last jobs to end", 120)


@contextmanager
def private_network():
    """A network with nothing but loopback if the machine allows one, and its host's name."""
    unshare = ["unshare", "--net", "--uts"]
    if not shutil.which("unshare") or call(unshare, "true").returncode:
        host = socket.gethostname()
        # The daemons listen on the address that the host's name has.
        assert socket.gethostbyname(host).startswith("127."), f"{host} is not on loopback"
        yield [], host.partition(".")[0]
        return
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*unshare, sys.executable, "-c", KEEPER], **pipes) as keeper:
        assert keeper.stdout.readline() == b"ready\n"
        yield ["nsenter", f"--target={keeper.pid}", "--net", "--uts"], "localhost"


def configure(folder, host, path):
    """Write the cluster's files, and return the environment that points to them."""
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        ports = [server.getsockname()[1] for server in (a, b)]
    settings = folder / "slurm.conf"
    settings.write_text(SETTINGS.format(folder=folder, host=host, ports=ports))
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    for name in "state", "spool", "bin":
        (folder / name).mkdir()
    # The plugin takes SLURM_CONF away before it calls srun inside a job.
    srun = folder / "bin" / "srun"
    srun.write_text(f'#!/bin/sh\nSLURM_CONF={settings} exec {shutil.which("srun")} "$@"\n')
    srun.chmod(0o755)
    return os.environ | {"SLURM_CONF": str(settings), "PATH": f"{srun.parent}{os.pathsep}{path}"}


@contextmanager
def daemon(cluster, *command):
    with subprocess.Popen([*cluster.enter, *command], env=cluster.environment) as process:
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
