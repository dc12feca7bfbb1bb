"""Every kind of bag gives the messages that were put into it, and is left as it was."""

import contextlib
import random
import shutil
import sqlite3
import struct
from pathlib import Path

import pytest

pytest.importorskip("rosbags")

import lz4.frame
from recordings import MS, START, files, polygon, standing, state, write, write_ros1
from rosbags.rosbag2 import Reader

from balance_controller.bags.formats import Bag

REAL = Path(__file__).parents[3] / "shared" / "bags"
ROWS = standing(300)


def read(path):
    folder = path if path.is_dir() else path.parent
    before = files(folder)
    with Bag(path) as bag:
        rows = [(time, t.name, t.type, data) for time, t, data in bag.messages(bag.topics)]
    assert files(folder) == before
    return rows, " ".join(bag.notes)


def storage_file(folder):
    (file,) = (path for path in folder.iterdir() if path.name != "metadata.yaml")
    return file


def bare_mcap(path, rows, lz4_chunk=False):
    """Write what rosbag2's fastwrite preset does, with no chunk; or one lz4 chunk. No summary."""

    def record(opcode, *parts):
        sized = (struct.pack("<I", len(p)) + p.encode() if isinstance(p, str) else p for p in parts)
        return struct.pack("<BQ", opcode, len(body := b"".join(sized))) + body

    topics, body = list(dict.fromkeys(row[1:3] for row in rows)), b""
    for key, (topic, kind) in enumerate(topics, 1):
        body += record(3, struct.pack("<H", key), kind, "", "")
        body += record(4, struct.pack("<HH", key, key), topic, "cdr", "")
    for time, topic, kind, data in rows:
        body += record(5, struct.pack("<HIQQ", topics.index((topic, kind)) + 1, 0, time, 0), data)
    if lz4_chunk:
        packed, head = lz4.frame.compress(body), struct.pack("<QQQI", rows[0][0], 0, len(body), 0)
        body = record(6, head, "lz4", struct.pack("<Q", len(packed)), packed)
    magic, end = b"\x89MCAP0\r\n", record(15, bytes(4)) + record(2, bytes(20))
    path.write_bytes(magic + record(1, "ros2", "") + body + end + magic)
    return path


WRITERS = {
    "mcap": lambda to, rows: storage_file(write(to / "run", rows)),
    "mcap, zstd chunks": lambda to, rows: storage_file(write(to / "run", rows, "mcap", "storage")),
    "mcap, zstd file": lambda to, rows: storage_file(write(to / "run", rows, "mcap", "file")),
    "mcap, zstd messages": lambda to, rows: storage_file(
        write(to / "run", rows, "mcap", "message")
    ),
    "mcap, lz4 chunks": lambda to, rows: bare_mcap(to / "run.mcap", rows, lz4_chunk=True),
    "mcap, no chunks": lambda to, rows: bare_mcap(to / "run.mcap", rows),
    "db3": lambda to, rows: storage_file(write(to / "run", rows, "sqlite3")),
    "db3, zstd file": lambda to, rows: storage_file(write(to / "run", rows, "sqlite3", "file")),
    "db3, zstd messages": lambda to, rows: storage_file(
        write(to / "run", rows, "sqlite3", "message")
    ),
    "ROS 1": lambda to, rows: write_ros1(to / "run.bag", rows),
    "ROS 1, bz2": lambda to, rows: write_ros1(to / "run.bag", rows, "bz2"),
    "ROS 1, lz4": lambda to, rows: write_ros1(to / "run.bag", rows, "lz4"),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_and_its_folder_give_what_was_written(tmp_path, kind):
    file = WRITERS[kind](tmp_path, ROWS)
    assert read(file) == (ROWS, "")
    assert read(file.parent)[0] == ROWS


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("filler", [b"", b"\0"], ids=["cut", "zeros"])
def test_a_power_loss_anywhere_leaves_a_true_beginning(tmp_path, kind, filler):
    file = WRITERS[kind](tmp_path, ROWS)
    whole = file.read_bytes()
    for size in (0, 5, *random.Random(1).sample(range(20, len(whole) - 40), 8)):
        if filler and file.suffix == ".db3":
            size -= size % 4096  # a file system loses whole blocks, and these are sqlite's pages
        file.write_bytes(whole[:size] + filler * (len(whole) - size))
        try:
            rows, notes = read(file)
        except ValueError:  # too little is left to tell what it was
            assert size < 30_000
            continue
        assert rows == ROWS[: len(rows)]
        assert notes or rows == ROWS


@pytest.mark.parametrize("kind", ["mcap", "mcap, no chunks", "db3", "ROS 1"])
def test_the_messages_just_before_the_cut_are_saved(tmp_path, kind):
    file = WRITERS[kind](tmp_path, ROWS)
    whole = file.read_bytes()
    file.write_bytes(whole[: whole.index(ROWS[250][3][4:12]) + 100])  # within that message
    rows, notes = read(file)
    assert 240 <= len(rows) <= 250  # sqlite loses a page
    assert "cut short" in notes


def test_a_ros1_chunk_that_was_never_closed_is_read(tmp_path):
    data = bytearray(write_ros1(tmp_path / "a.bag", ROWS[:20]).read_bytes())
    chunk = 13 + 4096 + data[13 + 4096 :].index(b"op=\5") - 8
    size_at = chunk + 4 + struct.unpack_from("<I", data, chunk)[0]
    end = size_at + 4 + struct.unpack_from("<I", data, size_at)[0]
    data[size_at : size_at + 4] = bytes(4)
    (tmp_path / "a.bag.active").write_bytes(data[:end])
    rows, notes = read(tmp_path / "a.bag.active")
    assert rows == ROWS[:20]
    assert "cut short" in notes


def test_a_ros1_polygon_of_billions_of_points_is_given_up_at_once(tmp_path):
    file = write_ros1(tmp_path / "a.bag", ROWS[:2])
    file.write_bytes(file.read_bytes().replace(b"world\4\0\0\0", b"world\4\0\0\xff", 1))
    assert [row[3] for row in read(file)[0]] == [b"", ROWS[1][3]]


@pytest.mark.parametrize("kind", WRITERS)
def test_damage_gives_messages_or_an_error_but_no_crash(tmp_path, kind):
    file, chance = WRITERS[kind](tmp_path, ROWS[:30]), random.Random(2)
    whole, outcomes = file.read_bytes(), []
    for _ in range(25):
        data = bytearray(whole)
        for _ in range(20):
            data[chance.randrange(len(data))] = chance.randrange(256)
        file.write_bytes(data)
        with contextlib.suppress(ValueError):
            outcomes.append(len(read(file)[0]))
    assert outcomes
    assert max(outcomes) <= 30


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_split_bag_without_metadata_whose_last_file_is_empty(tmp_path, storage):
    (folder := tmp_path / "run").mkdir()
    rows = [(START, *row[1:]) for row in ROWS[:24]]  # so only the names tell the order
    for part in range(12):
        file = storage_file(write(tmp_path / f"run_{part}", rows[2 * part : 2 * part + 2], storage))
        shutil.move(file, folder)
    (folder / f"run_12{file.suffix}").touch()
    found, notes = read(folder)
    assert found == rows
    assert "no metadata.yaml" in notes
    assert f"run_12{file.suffix} is empty" in notes


def test_files_that_the_metadata_misses_or_does_not_list_are_named(tmp_path):
    folder = write(tmp_path / "run", ROWS)
    shutil.copy(folder / "run.mcap", folder / "run_recovered.mcap")
    metadata = folder / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("- run.mcap", "- run/run.mcap\n  - lost.mcap"))
    rows, notes = read(folder)
    assert rows == ROWS
    assert "lost.mcap is listed" in notes
    assert "run_recovered.mcap is not listed" in notes


@pytest.mark.parametrize("text", [b"", b"rosbag2_bagfile_information:\n  vers", b"\0\0\0", b"a: ["])
def test_broken_metadata_is_done_without(tmp_path, text):
    folder = write(tmp_path / "run", ROWS)
    (folder / "metadata.yaml").write_bytes(text)
    rows, notes = read(folder)
    assert rows == ROWS
    assert "unreadable" in notes


def test_a_humble_bag_has_no_definitions_and_may_have_its_end_in_the_journal(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "run_0.db3")) as database:
        database.executescript(
            "PRAGMA journal_mode=WAL;"
            "CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format,"
            " offered_qos_profiles);"
            "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);"
        )
        for key, (_, topic, kind, _) in enumerate(ROWS[:2]):
            database.execute("INSERT INTO topics VALUES(?, ?, ?, 'cdr', '')", (key, topic, kind))
        for index, (time, _, _, data) in enumerate(ROWS):
            database.execute("INSERT INTO messages VALUES(NULL, ?, ?, ?)", (index > 0, time, data))
        database.commit()
        crashed = shutil.copytree(tmp_path, tmp_path / "50% a?b #c")
    rows, notes = read(crashed)
    assert rows == ROWS
    assert "journal" in notes
    shutil.move(tmp_path / "run_0.db3", crashed / "closed.db3")
    assert read(crashed / "closed.db3") == (ROWS, "")


@pytest.mark.parametrize("kind", ["mcap", "mcap, no chunks", "db3", "ROS 1"])
def test_a_bag_written_topic_by_topic_is_read_in_order_of_time(tmp_path, kind):
    data = state(START)
    states = [(START + 2 * MS * i, "/com_state", *data) for i in range(2500)]
    contacts = [(START + 1000 * MS * i + 1, "/contact_polygon", *polygon(0)) for i in range(5)]
    assert read(WRITERS[kind](tmp_path, states + contacts))[0] == sorted(states + contacts)


def test_what_is_no_bag_is_refused_with_the_cause(tmp_path):
    write(tmp_path / "day" / "run", ROWS)
    (tmp_path / "notes.txt").write_text("The robot fell at noon.")
    for name in ("walk_0.mcap", "stand_1.mcap"):
        (tmp_path / name).touch()
    for path, cause in {
        "nothing": "there is no bag",
        "notes.txt": "not MCAP, sqlite3 or ROS 1",
        "day": "these folders do: .*run",
        ".": "several recordings; name one of stand_1.mcap, walk_0.mcap",
    }.items():
        with pytest.raises(ValueError, match=cause):
            Bag(tmp_path / path)


@pytest.mark.skipif(not REAL.is_dir(), reason="the test bags of rosbag2 are not in ../shared/bags")
@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
@pytest.mark.parametrize("form", ["single", "split", "no-metadata"])
def test_the_bags_of_rosbag2_read_as_with_rosbags(storage, form):
    folder, expected = REAL / f"{storage}-{form}", []
    for file in sorted([*folder.glob("*.mcap"), *folder.glob("*.db3")]):
        with Reader(file) as reader:
            expected += [(t, c.topic, c.msgtype, bytes(data)) for c, t, data in reader.messages()]
    assert expected
    assert read(folder)[0] == sorted(expected, key=lambda row: row[0])
