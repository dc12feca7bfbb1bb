"""balancectl play, over real DDS."""

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("rosbags")

from nav_msgs.msg import Odometry
from peers import nanoseconds
from recordings import COMMAND_TOPIC, MS, START, lockstep, standing, write
from rosgraph_msgs.msg import Clock

from balance_controller._wire import decode_command
from balance_controller.cli import main
from balance_controller.msg import BalanceCommand

PLAY = "balance_controller.cli", "play"


def test_inputs_go_out_under_their_usual_names_and_commands_do_not(tmp_path, start, peer):
    rows = [
        (time, topic.replace("com_state", "odom"), *rest) for time, topic, *rest in lockstep(80)
    ]
    states, times = peer.listen(Odometry, "com_state"), peer.listen(Clock, "/clock")
    player = start(*PLAY, write(tmp_path / "run", rows), "--namespace", peer.namespace)
    peer.wait_until(lambda: states)
    offered = peer.node.get_publisher_names_and_types_by_node("balance_player", peer.namespace)
    peer.wait_until(lambda: len(states) == len(times) == 80)
    assert player.wait(30) == 0
    stamps = list(range(START, START + 160 * MS, 2 * MS))
    assert [nanoseconds(state) for state in states] == stamps
    assert [time.clock.sec * 10**9 + time.clock.nanosec for time in times] == stamps
    inputs = {f"{peer.namespace}/{name}" for name in ("com_state", "contact_polygon")}
    assert {name for name, _ in offered} - {"/rosout", "/parameter_events"} == {*inputs, "/clock"}


def test_a_live_node_answers_as_in_the_recording(tmp_path, start, peer):
    rows = lockstep(80, push=1.0)
    commands = peer.listen(BalanceCommand, "balance_controller/command")
    options = "--ros-args", "-r", f"__ns:={peer.namespace}", "-p", "use_sim_time:=true"
    start("balance_controller.ros.node", *options)
    peer.wait_until(lambda: peer.node.count_publishers(peer.namespace + COMMAND_TOPIC))
    player = start(
        *PLAY, write(tmp_path / "run", rows), "--namespace", peer.namespace, "--rate", 0.2
    )
    last = decode_command(rows[-1][3])
    peer.wait_until(lambda: commands and nanoseconds(commands[-1]) == last.stamp)
    assert player.wait(30) == 0
    assert commands[-1].status == last.command.status == BalanceCommand.NOT_CAPTURABLE
    assert commands[-1].cop.x == pytest.approx(last.command.cop[0], abs=1e-3)


def test_ctrl_c_ends_it_cleanly(tmp_path, start, peer):
    states = peer.listen(Odometry, "com_state")
    bag = write(tmp_path / "run", standing(200))
    player = start(*PLAY, bag, "--namespace", peer.namespace, "--rate", 0.001)
    peer.wait_until(lambda: states)
    assert player.stop() == 130
    assert "Traceback" not in player.log


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--namespace /nobody --wait 0.1", "nothing subscribed to /nobody/com_state"),
        ("--namespace my-robot", "--namespace: "),
        ("--rate 0", "--rate must be"),
        ("--rate nan", "--rate must be"),
        ("--wait -1", "--wait must be"),
    ],
)
def test_what_cannot_be_played_says_why(tmp_path, capsys, options, message):
    assert main(["play", str(write(tmp_path / "run", standing())), *options.split()]) == 2
    assert message in capsys.readouterr().err
