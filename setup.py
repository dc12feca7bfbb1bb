"""Build for pip by running the CMakeLists.txt that colcon runs."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "balance_controller"
SOURCE = Path(__file__).resolve().parent
# What belongs under the environment's prefix: ROS opens type support libraries by name.
PREFIX_FILES = (
    "lib/*.so",
    f"lib/{PACKAGE}/*",
    "share/ament_index/**/*",
    f"share/{PACKAGE}/package.xml",
    *(f"share/{PACKAGE}/{folder}/*" for folder in ("config", "launch", "msg")),
)


def ros_prefix() -> Path | None:
    """Return where the ROS build tools are: under build isolation, not in sys.prefix."""
    spec = importlib.util.find_spec("ament_package")
    return Path(spec.origin).parents[4] if spec and spec.origin else None


def run_cmake(build: Path) -> Path:
    """Configure, build and install into a staging prefix, and return that prefix."""
    shutil.rmtree(build, ignore_errors=True)  # an old cache names a deleted build environment
    stage, ros = build / "stage", ros_prefix()
    environment = dict(os.environ)
    options = {
        "FOR_PIP": "ON",
        "WITH_ROS": "ON" if ros else "OFF",
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": stage,
        "Python3_EXECUTABLE": sys.executable,
    }
    if ros:
        options["CMAKE_PREFIX_PATH"] = environment["AMENT_PREFIX_PATH"] = str(ros)
    for arguments in (
        ["-S", str(SOURCE), "-B", str(build), *(f"-D{k}={v}" for k, v in options.items())],
        ["--build", str(build), "--parallel", str(os.cpu_count() or 1)],
        ["--install", str(build)],
    ):
        subprocess.run(["cmake", *arguments], env=environment, check=True)
    return stage


class CMakeBuild(build_ext):
    """Put the kernels and messages in the package, and the rest under the prefix."""

    def run(self) -> None:
        stage = run_cmake(Path(self.build_temp).resolve())
        built = next(stage.glob(f"**/*-packages/{PACKAGE}"))
        package = (SOURCE if self.inplace else Path(self.build_lib)) / PACKAGE
        for file in (*built.rglob("*.so"), *built.glob("msg/*.py")):
            copy = package / file.relative_to(built)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.unlink(missing_ok=True)  # a running node may have the old file mapped
            shutil.copy(file, copy)
        self.distribution.data_files += [
            (str(file.parent.relative_to(stage)), [str(file)])
            for pattern in PREFIX_FILES
            for file in stage.glob(pattern)
            if file.is_file()
        ]
        if self.editable_mode:  # an editable wheel would otherwise have no data files
            self.run_command("install_data")

    def get_outputs(self) -> list[str]:
        return []

    def get_output_mapping(self) -> dict[str, str]:
        return {}


setup(
    ext_modules=[Extension(f"{PACKAGE}._cmake", sources=[])],  # marks the wheel as compiled
    cmdclass={"build_ext": CMakeBuild},
    data_files=[("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"])],
)
