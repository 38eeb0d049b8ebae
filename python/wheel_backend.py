"""Builds the wheel, for pip (PEP 517). It needs Go, and no Python package.

GOOS and GOARCH choose the platform, and ESPALIER_VERSION the version.
"""

import base64
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
MODULE = "github.com/espalier/espalier"

# The binary needs no C library, so one wheel serves glibc and musl. Go needs macOS 12.
PLATFORMS = {
    ("linux", "amd64"): "manylinux_2_17_x86_64.manylinux2014_x86_64.musllinux_1_1_x86_64",
    ("linux", "arm64"): "manylinux_2_17_aarch64.manylinux2014_aarch64.musllinux_1_1_aarch64",
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
    ("windows", "arm64"): "win_arm64",
}

METADATA = """Metadata-Version: 2.1
Name: espalier
Version: {version}
Summary: The best grammatical sentence in a lattice, n-best list, forest or CTC matrix
Classifier: Typing :: Typed
Requires-Python: >=3.9
"""


def go(*arguments: str) -> str:
    if shutil.which("go") is None:
        sys.exit("building espalier needs Go on the path; without it, install a wheel of the release")
    environment = {**os.environ, "CGO_ENABLED": "0"}
    return subprocess.check_output(["go", *arguments], cwd=HERE.parent, env=environment, text=True)


def build_command(version: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "espalier")
        stamp = f"-X {MODULE}/internal/cli.release={version}"
        go("build", "-trimpath", f"-ldflags=-s -w {stamp}", "-o", str(target), "./cmd/espalier")
        return target.read_bytes()


def record(files: dict[str, bytes], own_name: str) -> bytes:
    lines = []
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        lines.append(f"{name},sha256={digest},{len(content)}\n")
    return "".join([*lines, f"{own_name},,\n"]).encode()


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    version = os.environ.get("ESPALIER_VERSION", "0.0.0.dev0")
    system, machine = go("env", "GOOS", "GOARCH").split()
    if (system, machine) not in PLATFORMS:
        sys.exit(f"there is no wheel for {system}/{machine}")
    platforms = PLATFORMS[system, machine]
    info = f"espalier-{version}.dist-info"
    command = "espalier/bin/espalier" + (".exe" if system == "windows" else "")
    sources = sorted([*HERE.glob("espalier/*.py"), HERE / "espalier/py.typed"])
    tags = "".join(f"Tag: py3-none-{platform}\n" for platform in platforms.split("."))

    files = {f"espalier/{path.name}": path.read_bytes() for path in sources}
    files[command] = build_command(version)
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: espalier\nRoot-Is-Purelib: false\n{tags}".encode()
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nespalier = espalier.__main__:main\n"
    files[f"{info}/RECORD"] = record(files, f"{info}/RECORD")

    name = f"espalier-{version}-py3-none-{platforms}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if path == command else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


if __name__ == "__main__":
    print(build_wheel(sys.argv[1]))
