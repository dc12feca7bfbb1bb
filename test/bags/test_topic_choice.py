import pytest

pytest.importorskip("rosbags")

from recordings import START, cloud, polygon, state, target, write

from balance_controller.bags.formats import Bag
from balance_controller.bags.formats.msgs import COMMAND
from balance_controller.bags.replay import find_topics

STATE, POLYGON, CLOUD, POINT = state(START), polygon(START), cloud(START), target(START)
COMMANDS = COMMAND, bytes(8)
USUAL = {"/com_state": STATE, "/contact_polygon": POLYGON}
TWO_ROBOTS = {
    f"/{robot}{name}": message
    for robot in "ab"
    for name, message in (USUAL | {"/balance_controller/command": COMMANDS}).items()
} | {"/b/com_target": POINT}


@pytest.fixture
def find(tmp_path):
    def find(held, node=None, **chosen):
        path = write(tmp_path / "run", [(START, name, *message) for name, message in held.items()])
        with Bag(path) as bag:
            topics = find_topics(bag, chosen, node)
            topics.require_inputs(bag)
        found = [*topics.inputs.values(), *filter(None, [topics.recorded])]
        return {topic.name for topic in found}, topics.node, " ".join(bag.notes)

    return find


def test_usual_names_win_over_other_topics_of_their_types(find):
    others = {"/odom": STATE, "/lidar": CLOUD, "/footprint": POLYGON, "/clicked_point": POINT}
    names, node, notes = find(USUAL | others | {"/contact_points": CLOUD})
    assert (names, node) == ({*USUAL, "/contact_points"}, "/balance_controller")
    assert "--target-topic can choose one of /clicked_point" in notes


def test_renamed_topics_are_found_by_type_but_the_cop_is_no_target(find):
    held = {"/ekf/odom": STATE, "/soles": CLOUD, "/goal": POINT, "/lab/balance/command": COMMANDS}
    names, node, notes = find(held | {"/lab/balance/cop": POINT})
    assert (names, node) == (set(held), "/lab/balance")
    assert all(f"{name} is taken as" in notes for name in ("/ekf/odom", "/soles", "/goal"))


def test_a_namespace_gives_the_name_of_the_node(find):
    assert find({f"/lab/a{k}": v for k, v in USUAL.items()})[1] == "/lab/a/balance_controller"


@pytest.mark.parametrize("choice", [{"state": "a/com_state"}, {"node": "a/balance_controller"}])
def test_one_choice_picks_a_whole_robot(find, choice):
    names, node, _ = find(TWO_ROBOTS, **choice)
    assert names == {name for name in TWO_ROBOTS if name.startswith("/a/")}
    assert node == "/a/balance_controller"


def test_an_empty_choice_leaves_a_topic_out(find):
    held = USUAL | {"/com_target": POINT, "/balance_controller/command": COMMANDS}
    assert find(held, target="", command="")[0] == set(USUAL)


@pytest.mark.parametrize(
    ("held", "chosen", "message"),
    [
        (TWO_ROBOTS, {}, "--state-topic:.*/a/com_state.*/b/com_state"),
        ({"/odom": STATE, "/a": POLYGON, "/b": CLOUD}, {}, "--contact-topic:.*/a .*/b "),
        (
            {"/goal": POINT},
            {},
            "no state .* and no contact .*/goal +geometry_msgs/msg/PointStamped",
        ),
        ({"/odom": STATE}, {}, "has no contact .*/odom.*1 message"),
        ({}, {}, "holds no topic"),
        (USUAL, {"state": "/contact_polygon"}, "no nav_msgs/msg/Odometry on /contact_polygon"),
    ],
)
def test_what_is_ambiguous_or_missing_is_listed(find, held, chosen, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        find(held, **chosen)
