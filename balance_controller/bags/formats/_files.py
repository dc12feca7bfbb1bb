"""Which files make up the bag that the user named."""

import re
from pathlib import Path, PureWindowsPath

import yaml

from balance_controller.bags.formats._storage import Contents

_SUFFIX = re.compile(r"(\.(mcap|db3)(\.zstd?)?|\.bag(\.active)?)$", re.IGNORECASE)
_METADATA = "metadata.yaml"
_ROS1_TIME = r"\d{4}(-\d\d){5}"  # of day, in the name of each file
_SPLITS = (
    r"(?P<number>\d+)_(?P<name>.*?)_?\d{4}(_\d\d){2}-\d\d(_\d\d){2}",  # rosbag2 after Kilted
    r"(?P<name>.*)_(?P<number>\d+)",
)


def bag_path(path: Path) -> Path:
    """Return the folder or the file that `path` stands for."""
    if not path.exists():
        raise ValueError(f"there is no bag at {path}")
    return path.parent if path.name == _METADATA else path


def storage_files(path: Path, contents: Contents) -> list[Path]:
    """Return the files of a bag in the order in which they were written."""
    if not path.is_dir():
        return [path]
    files = _files_in(path)
    if not files:
        inside = [str(folder) for folder in sorted(path.iterdir()) if _holds_a_bag(folder)]
        hint = f"; these folders do: {', '.join(inside)}" if inside else ""
        raise ValueError(f"{path} holds no .mcap, .db3 or .bag file{hint}")
    listed = _listed(path, contents)
    if not any(name in files for name in listed):  # no metadata, or the files were renamed
        _check_one_recording(path, list(files))
        return list(files.values())
    for name in listed:
        if name not in files:
            contents.note(f"{name} is listed in {_METADATA}, but is missing")
    series = {_series(name) for name in listed}
    for name in [name for name in files if name not in listed and _series(name) not in series]:
        contents.note(f"{files.pop(name).name} is not listed in {_METADATA}, and is left out")
    return list(files.values())


def _files_in(folder: Path) -> dict[str, Path]:
    """Return the storage files by their name when uncompressed."""
    files: dict[str, Path] = {}
    for file in sorted(folder.iterdir(), key=_natural_order):
        if _SUFFIX.search(file.name) and file.is_file() and not file.name.startswith("."):
            # Of a pair, the plain file: the recorder removes it only after it has compressed it.
            files.setdefault(_uncompressed(file.name), file)
    return files


def _holds_a_bag(folder: Path) -> bool:
    try:
        return bool(_files_in(folder))
    except OSError:
        return False


def _listed(folder: Path, contents: Contents) -> list[str]:
    try:
        metadata = yaml.safe_load((folder / _METADATA).read_bytes())
        paths = metadata["rosbag2_bagfile_information"]["relative_file_paths"]
        return [_uncompressed(PureWindowsPath(path).name) for path in paths]  # either separator
    except FileNotFoundError:
        if not any(folder.glob("*.bag*")):  # ROS 1 has none
            contents.note(f"there is no {_METADATA}; the files in the folder are read without it")
    except (yaml.YAMLError, KeyError, TypeError):
        contents.note(f"{_METADATA} is unreadable; the files in the folder are read without it")
    return []


def _check_one_recording(folder: Path, names: list[str]) -> None:
    numbers = {_split(name)[1] for name in names} - {None}
    if len(names) > 1 and (len(numbers) < len(names) or len(set(map(_series, names))) > 1):
        raise ValueError(f"{folder} holds several recordings; name one of {', '.join(names)}")


def _series(name: str) -> str:
    return _split(name)[0]


def _split(name: str) -> tuple[str, str | None]:
    """Return what the files of a split bag share, and the number of this one if it has any."""
    name = re.sub(_ROS1_TIME, "", name).removesuffix(".active")
    for pattern in _SPLITS:
        if parts := re.fullmatch(pattern + r"(?P<kind>\.\w+)", name):
            return f"{parts['name']}_#{parts['kind']}", parts["number"]
    return name, None


def _uncompressed(name: str) -> str:
    return re.sub(r"\.zstd?$", "", name)


def _natural_order(file: Path) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), file.name)
