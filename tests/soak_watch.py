"""Takes many small granules through watch while things go wrong at random, and then checks the books.

soak_watch.py PROGRAM SMALL_DISK [GRANULES [SEED]]. SMALL_DISK is a folder on a file system of 64 MB to 1 GB, such as a
tmpfs. The products go there, and it is filled to the brim from time to time.
"""

import collections
import contextlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import netCDF4

WRONG_SETTINGS = [["--nets", "nope"], ["--calibration", "nope"], ["--sensor", "meris-rr"], ["--window", "0,0,999,999"]]
WORKER_BLOWS = {"worker killed": signal.SIGKILL, "worker stuck": signal.SIGSTOP, "worker hung up": signal.SIGHUP}


class Soak:
    def __init__(self, program, work, disk, seed):
        self.program, self.work, self.disk, self.random = program, work, disk, random.Random(seed)
        self.incoming, self.output = work / "in", disk / "out"
        self.log, self.errors = (work / "log").open("a"), (work / "errors").open("a")
        self.damaged, self.sound, self.inodes, self.faults = set(), {}, {}, collections.Counter()
        self.incoming.mkdir()
        self.values = [self.make_kind(kind) for kind in range(3)]
        self.watcher = self.start()

    def make_kind(self, kind):
        folder, product = self.work / f"{kind}.SEN3", self.work / f"{kind}.nc"
        for command in (
            ["simulate", "-o", folder, "--size", "33,16", "--seed", kind],
            ["process", folder, "-o", product, *self.options()],
        ):
            subprocess.run([self.program, *map(str, command)], check=True, stdout=subprocess.DEVNULL)
        for form in "zip", "tar":
            shutil.make_archive(self.work / str(kind), form, folder)
        return values_of(product)

    @staticmethod
    def options():
        return ["--device", "cpu", "--variables", "ctp,chl"]

    def start(self, *more):
        command = [self.program, "watch", self.incoming, "-o", self.output, "--settle", "0.1", *self.options(), *more]
        return subprocess.Popen(command, stdout=self.log, stderr=self.errors)

    def deliver(self, number):
        kind, ending = self.random.randrange(3), self.random.choice([".SEN3", ".zip", ".tar"])
        target = self.incoming / f"{number:05}{ending}"
        (shutil.copytree if ending == ".SEN3" else shutil.copy)(
            self.work / f"{kind}{ending}", self.incoming / ".arriving"
        )
        if self.random.random() < 0.1:
            os.truncate(self.incoming / ".arriving" / ("Oa13_radiance.nc" if ending == ".SEN3" else ""), 5000)
            self.damaged.add(target.name)
        else:
            self.sound[target.stem] = kind
        (self.incoming / ".arriving").rename(target)

    def restart(self, ending, wrong=()):
        self.watcher.send_signal(ending)
        self.watcher.wait()
        if wrong:
            self.watcher = self.start(*wrong)
            time.sleep(1)
            self.watcher.terminate()
            self.watcher.wait()
        self.watcher = self.start()

    def strike(self):
        fault = self.random.choice(["killed", "wrong settings", "disk full", "folder gone", *WORKER_BLOWS])
        if fault in WORKER_BLOWS:
            children = Path(f"/proc/{self.watcher.pid}/task/{self.watcher.pid}/children").read_text().split()
            if not children:
                return
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(children[0]), WORKER_BLOWS[fault])
        elif fault == "killed":
            self.restart(signal.SIGKILL)
        elif fault == "wrong settings":
            self.restart(signal.SIGTERM, self.random.choice(WRONG_SETTINGS))
        elif fault == "disk full":
            with (self.disk / "filler").open("wb", 0) as filler, contextlib.suppress(OSError):
                while True:
                    filler.write(bytes(1 << 16))
            time.sleep(self.random.uniform(0.2, 1))
            (self.disk / "filler").unlink()
        else:
            self.incoming.rename(self.work / "away")
            time.sleep(self.random.uniform(0, 0.3))
            (self.work / "away").rename(self.incoming)
        self.faults[fault] += 1

    def settled(self):
        """Also notes each product as it first appears."""
        for path in self.output.glob("*.nc"):
            self.inodes.setdefault(path.stem, path.stat().st_ino)
        return len(self.inodes) + len(list(self.output.glob("*.failed")))

    def wait_for(self, count):
        last, deadline = -1, 0.0
        while (now := self.settled()) < count:
            deadline = time.monotonic() + 90 if now > last else deadline
            last = now
            assert time.monotonic() < deadline, f"stalled at {now} of {count}"
            time.sleep(0.05)

    def audit(self):
        lines = [json.loads(line) for line in (self.work / "log").read_text().splitlines()]
        done = collections.Counter(Path(line["input"]).stem for line in lines if line["status"] == "done")
        products = {path.stem: path for path in self.output.glob("*.nc")}
        return {
            "lost": len(self.sound.keys() - products.keys()),
            "doubled": sum(count > 1 for count in done.values())
            + sum(path.stat().st_ino != self.inodes[name] for name, path in products.items()),
            "wrongly marked": len({path.stem for path in self.output.glob("*.failed")} ^ self.damaged),
            "wrong values": sum(
                name not in self.sound or values_of(path) != self.values[self.sound[name]]
                for name, path in products.items()
            ),
            "partial files left": len(list(self.output.glob(".*.partial"))),
        }, len(products.keys() - done.keys())


def values_of(path):
    with netCDF4.Dataset(path) as product:
        product.set_auto_maskandscale(False)
        return [product[name][:].tobytes() for name in ("ctp", "chl", "latitude")]


def main(program, small_disk, granules="1000", seed="1"):
    if shutil.disk_usage(small_disk).total > 1 << 30:
        sys.exit(f"{small_disk}: larger than 1 GB, and it would be filled")
    with tempfile.TemporaryDirectory() as work, tempfile.TemporaryDirectory(dir=small_disk) as disk:
        soak = Soak(program, Path(work), Path(disk), int(seed))
        try:
            for number in range(int(granules)):
                soak.deliver(number)
                soak.wait_for(number - 30)
                if soak.random.random() < 0.07:
                    soak.strike()
            soak.wait_for(int(granules))
        finally:
            soak.watcher.terminate()
            soak.watcher.wait()
        errors, unlogged = soak.audit()
    print(f"{len(soak.sound)} sound and {len(soak.damaged)} damaged granules; faults: {dict(soak.faults)}")
    print(f"{errors}; products whose line a kill cost: {unlogged}")
    sys.exit(any(errors.values()))


if __name__ == "__main__":
    main(*sys.argv[1:])
