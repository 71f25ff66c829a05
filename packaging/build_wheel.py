"""Builds a wheel that carries its libraries, PROJ's database and their licences: build_wheel.py FOLDER"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def output_of(*command: object, **environment: str) -> str:
    return subprocess.check_output(list(map(str, command)), text=True, env=os.environ | environment)


def only(folder: Path, pattern: str) -> Path:
    (path,) = folder.glob(pattern)
    return path


def repaired(work: Path) -> Path:
    python = sys.executable
    output_of(python, "-m", "pip", "wheel", ROOT, "-q", "--no-deps", "--no-build-isolation", "-w", work / "plain")
    jbig = work / "stand-in/libjbig.so.0"
    jbig.parent.mkdir()
    output_of("cc", "-shared", "-fPIC", f"-Wl,-soname,{jbig.name}", ROOT / "packaging/no_jbig.c", "-o", jbig)
    repair = [python, "-m", "auditwheel", "repair", "-z", 1, only(work, "plain/*.whl"), "-w", work / "repaired"]
    output_of(*repair, AUDITWHEEL_LD_LIBRARY_PATH=str(jbig.parent))
    return only(work, "repaired/*.whl")


def package_of(library: Path) -> str:
    """Debian's, for a library that auditwheel has renamed."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    return output_of("dpkg-query", "--search", f"*/{name}").split(":")[0]


def add_licences(unpacked: Path) -> None:
    folder = only(unpacked, "*.dist-info") / "licenses/carried"
    folder.mkdir(parents=True)
    libraries = sorted(unpacked.glob("swathlight.libs/*"))
    carried = {path.name: package_of(path) for path in libraries if not path.name.startswith("libjbig")}
    lines = ["Each file, the Debian package that it is from, and that package's source, which `apt source` fetches.\n"]
    for name, package in (carried | {"proj.db": "proj-data"}).items():
        terms = Path(f"/usr/share/doc/{package}/copyright")
        shutil.copyfile(terms, folder / f"{package}.txt")
        for common in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", terms.read_text(errors="replace")):
            if Path(common).is_file():
                shutil.copyfile(common, folder / Path(common).name)
        lines.append(
            f"{name} {package} " + output_of("dpkg-query", "-Wf", "${source:Package}=${source:Version}", package)
        )
    (folder / "INDEX.txt").write_text("\n".join(lines) + "\n")


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        output_of(sys.executable, "-m", "wheel", "unpack", repaired(work), "-d", work / "unpacked")
        unpacked = only(work, "unpacked/*")
        database = unpacked / "swathlight/share/swathlight/proj/proj.db"
        database.parent.mkdir()
        shutil.copyfile(Path(output_of("pkg-config", "--variable=datadir", "proj").strip()) / "proj.db", database)
        add_licences(unpacked)
        folder.mkdir(parents=True, exist_ok=True)
        for older in folder.glob("swathlight-*.whl"):
            older.unlink()
        output_of(sys.executable, "-m", "wheel", "pack", unpacked, "-d", folder)
    print(only(folder, "swathlight-*.whl"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
