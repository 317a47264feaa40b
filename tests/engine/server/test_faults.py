"""What goes wrong at a gig."""

import os
import random
import resource
import signal
import socket
import subprocess
import time

import mido
import numpy as np
import pytest

from agogic.score import read_score
from support.jack import JackClient, running_jack
from support.live import datagram, run, wait_until
from support.stage import is_on, left_down, notes, write_midi

SETUP = [(0, b"\xc0\x13"), (0, b"\xb0\x07\x50"), (0, b"\xb0\x40\x7f")]


@pytest.fixture
def score(tmp_path):
    """Ten notes a second, rising through 100 keys again and again, over a long bass note."""
    return write_midi(tmp_path / "a.mid", SETUP + notes([10], 900) + notes([20 + at % 100 for at in range(4000)], 0.2))


def playing(servers, score, *arguments):
    server = servers.start(score, "--preset", "deadpan", *arguments)
    server.send("play")
    return server


def struck(messages):
    return [message[1] for message in messages if is_on(message) and message[1] != 10]


def restored_before_the_first_note(messages):
    wait_until(lambda: struck(messages()))
    first = next(at for at, message in enumerate(messages()) if is_on(message))
    return {message for _, message in SETUP} <= set(messages()[:first])


def test_a_fifo_is_unplugged_and_plugged_back(servers, score):
    synth, steady = servers.synth(), servers.synth("steady")
    server = playing(servers, score, "--out", synth.port, "--out", steady.port)
    wait_until(lambda: len(synth.struck) > 3)
    synth.close()
    wait_until(lambda: "is not there" in server.log)
    back = servers.synth()
    assert restored_before_the_first_note(lambda: back.messages) and b"\x80\x0a\x40" in back.messages
    assert server.end() == 0
    steady.close()
    assert struck(steady.messages) == [20 + at % 100 for at in range(len(struck(steady.messages)))]


def test_a_jack_synth_that_is_absent_at_start_or_killed_is_found_by_name(servers, score, jack):
    server = playing(servers, score, "--api", "jack", "--out", "synth")
    for absences in (1, 2):
        wait_until(lambda absences=absences: server.log.count("is not there") == absences)
        with JackClient("in", "synth") as synth:
            assert restored_before_the_first_note(lambda synth=synth: synth.messages)
    assert server.ask("playing") == [1]


def test_the_jack_server_is_waited_for_when_it_restarts(servers, score):
    with running_jack() as name:
        server = servers.start(score, environment={"JACK_DEFAULT_SERVER": name})
        server.send("play")
        wait_until(lambda: server.ask("seek")[0] > 0.5)
    wait_until(lambda: "waiting for it" in server.log)
    with running_jack():
        wait_until(lambda: "running again" in server.log)
        assert "Agogic" in subprocess.run(["jack_lsp", "-s", name], capture_output=True, text=True).stdout
        assert server.ask("playing") == [1] and server.ask("seek")[0] > 0.5 and server.end() == 0


def test_a_device_that_is_absent_at_start_is_waited_for_by_serve_and_refused_by_play(servers, score, tmp_path):
    refused = run("play", score, "--out", f"raw:{tmp_path}/synth", "--osc-port", 0)
    assert refused.returncode == 1 and refused.stderr.count("\n") == 1 and "synth: No such file" in refused.stderr
    playing(servers, score, "--out", f"raw:{tmp_path}/synth")
    synth = servers.synth()
    assert restored_before_the_first_note(lambda: synth.messages)


def test_a_port_that_stops_reading_does_not_stall_the_others(servers, tmp_path):
    dump = b"\xf0" + bytes(20_000) + b"\xf7"
    score = write_midi(tmp_path / "a.mid", notes(range(40, 70), 0.2) + [(0.1 + at / 5, dump) for at in range(10)])
    os.mkfifo(tmp_path / "deaf")
    deaf, synth = os.open(tmp_path / "deaf", os.O_RDONLY | os.O_NONBLOCK), servers.synth()
    server = playing(servers, score, "--out", f"raw:{tmp_path}/deaf", "--out", synth.port)
    wait_until(lambda: struck(synth.messages) == list(range(40, 70)))
    assert server.end() == 0
    os.close(deaf)


def test_a_cable_that_is_read_slowly_gets_all_notes_and_fewer_controllers(servers, tmp_path):
    sweep = [(at / 480, bytes((0xB0, number, at % 128))) for at in range(480 * 6) for number in (1, 2, 74)]
    os.mkfifo(tmp_path / "cable")
    cable, data = os.open(tmp_path / "cable", os.O_RDONLY | os.O_NONBLOCK), bytearray()
    playing(
        servers, write_midi(tmp_path / "a.mid", sweep + notes(range(40, 70), 0.2)), "--out", f"raw:{tmp_path}/cable"
    )

    def last_note_has_come():
        try:
            data.extend(os.read(cable, 31))  # each hundredth of a second
        except BlockingIOError:
            return False
        return b"\x80\x45" in data

    wait_until(last_note_has_come)
    os.close(cable)
    assert [m.note for m in mido.parse_all(data) if m.type == "note_on"] == list(range(40, 70))
    assert len(data) < 3 * len(sweep) / 2


def test_a_killed_player_has_its_notes_ended_and_is_started_again(servers, score):
    synth = servers.synth()
    server = playing(servers, score, "--out", synth.port)
    wait_until(lambda: len(synth.struck) > 3)
    os.kill(server.player_pid, signal.SIGKILL)
    wait_until(lambda: b"\x80\x0a\x40" in synth.messages and len(synth.struck) > 20)
    assert server.end() == 0
    synth.close()
    played = struck(synth.messages)
    assert played == list(range(20, 20 + len(played))) and not left_down(synth.messages)


def test_a_suspended_process_sends_no_burst(servers, score, tmp_path):
    synth = servers.synth()
    server = playing(servers, score, "--out", synth.port, "--record", tmp_path / "take.mid")
    wait_until(lambda: len(synth.struck) > 3)
    os.killpg(server.process.pid, signal.SIGSTOP)
    time.sleep(2)
    os.killpg(server.process.pid, signal.SIGCONT)
    wait_until(lambda: len(synth.struck) > 30)
    assert server.end() == 0
    take = read_score(tmp_path / "take.mid")
    onsets = take.timeline.seconds_at(take.notes.beat[take.notes.pitch != 10])
    # Twenty notes were overdue. However busy the machine, no more than three ever leave together.
    assert np.diff(onsets).max() > 1.9 and (onsets[4:] - onsets[:-4]).min() > 0.05
    assert take.notes.pitch[take.notes.pitch != 10].tolist() == list(range(20, 20 + len(onsets)))


def test_a_recording_survives_a_crash_and_the_next_start(servers, score, tmp_path):
    synth, take = servers.synth(), tmp_path / "take.mid"
    server = playing(servers, score, "--out", synth.port, "--record", take)
    wait_until(lambda: len(read_score(take).notes) > 10)
    os.killpg(server.process.pid, signal.SIGKILL)
    server.process.wait()
    kept = [bytes(message.bytes()) for message in mido.MidiFile(take) if not message.is_meta]
    assert kept == synth.messages[: len(kept)]
    size = take.stat().st_size
    servers.start("--out", synth.port, "--record", take)
    assert (tmp_path / "take-1.mid").stat().st_size == size


def test_a_full_disk_does_not_stop_the_music_and_loses_nothing_once_there_is_room(servers, score, tmp_path):
    synth, take = servers.synth(), tmp_path / "take.mid"
    server = playing(servers, score, "--out", synth.port, "--record", take, "--set", "tempo=4")
    server.remote.send("subscribe")
    limit = len(server.log) + 600  # the log is a file too
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    wait_until(lambda: "the music goes on" in server.log)
    count = len(synth.struck)
    assert len(list(mido.MidiFile(take))) > 10
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    wait_until(lambda: len(synth.struck) > count + 10)
    assert server.end() == 0
    synth.close()
    assert [bytes(message.bytes()) for message in mido.MidiFile(take) if not message.is_meta] == synth.messages


def test_a_port_number_in_use_is_refused_in_one_line():
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        refused = run("serve", "--osc-port", taken.getsockname()[1])
        assert (
            refused.stderr
            == f"agogic: cannot listen on 127.0.0.1, UDP port {taken.getsockname()[1]}: Address already in use\n"
        )
    assert refused.returncode == 1


def test_a_flood_loses_no_note_leaves_the_log_short_and_stop_is_answered(servers, score):
    synth, rng = servers.synth(), random.Random(1)
    server = playing(servers, score, "--out", synth.port)
    flooder = servers.remote(server.port)
    for _ in range(200):
        for _ in range(33):
            valid = datagram("depth", rng.random())
            for packet in (valid, valid[: rng.randrange(len(valid))], rng.randbytes(rng.randrange(64))):
                flooder.send_bytes(packet)
        time.sleep(0.01)
    wait_until(lambda: server.send("stop") or not left_down(synth.messages))
    played = struck(synth.messages)
    assert played == [20 + at % 100 for at in range(len(played))] and len(played) > 10
    assert server.ask("playing") == [0] and server.log.count("\n") < 50
