"""Peak memory of a packed granule over that of its folder: packed.py PROGRAM"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import measure


def main(program: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "granule.SEN3"
        subprocess.run([program, "simulate", "-o", folder, "--size", "2433,1200"], check=True, capture_output=True)
        archives = [Path(shutil.make_archive(f"{name}/packed", form, folder)) for form in ("zip", "tar")]
        for options in [], ["--window", "0,0,50,50"]:
            folder_mb, *packed_mb = (
                measure.swathlight(program, source, 1, *options)["peak_megabytes"] for source in [folder, *archives]
            )
            ratios = ", ".join(
                f"{path.suffix} {mb / folder_mb:.2f}" for path, mb in zip(archives, packed_mb, strict=True)
            )
            print(f"{'window' if options else 'whole'}: folder {folder_mb:.0f} MB; over that, {ratios}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
