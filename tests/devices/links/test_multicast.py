"""Discovery and multicast. They run in a child process, in a network namespace made for it."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest

UNSHARE = ["unshare", "--user", "--map-root-user", "--net"]
NETWORK = """
ip link set lo up
ip link add name radar0 type veth peer name other0
ip address add 169.254.1.2/16 dev radar0
ip address add 10.9.9.1/24 dev other0
ip link set radar0 up
ip link set other0 up
"""


def test_discovery_and_multicast_in_a_namespace_of_our_own():
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("needs unshare and ip")
    if subprocess.run([*UNSHARE, "sh", "-ec", NETWORK], capture_output=True).returncode:
        pytest.skip("no network namespace can be made here")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    ours = str(Path("/proc/self/ns/net").readlink())
    command = [*UNSHARE, "sh", "-ec", NETWORK + 'exec "$@"', "sh", sys.executable, __file__, ours]
    child = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240)
    assert (child.returncode, child.stdout) == (0, "done\n"), child.stderr


def _inside():
    from core.messages.marine import OwnMotion, RadarOrder, SetTransmit
    from core.settings import Settings
    from devices.links import radar
    from devices.links.link import Link
    from devices.links.monitor import Monitor
    from devices.links.network import datagrams, udp_socket
    from devices.links.profiles import Radar
    from devices.navico.commands import FEED_ADDRESS
    from devices.simulators.scenario import demo_path, open_scenario
    from devices.simulators.served.rig import Options, Rig

    radar.BEAT, radar.PATIENCE, radar.REPORT_PATIENCE = 0.1, 0.5, 0.5
    streams = {}

    def until(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, [one.status for one in streams]
            threading.Event().wait(0.01)

    def link(interface="radar0", **options):
        seen = set()
        one = Link(Radar("R", interface, **options), lambda name, _: seen.add(name), Monitor())
        streams[one] = seen
        one.start()
        return one

    def says(one, state, words):
        until(lambda: one.status[0] == state and words in one.status[1])

    def paints(one, address):
        streams[one].clear()
        until(lambda: f"navico/169.254.1.2>{address}" in streams[one])

    @contextlib.contextmanager
    def serving(**options):
        with tempfile.TemporaryDirectory() as folder:
            source, stop = open_scenario(demo_path("crossing")), threading.Event()
            rig = Rig(source, Settings(), Path(folder), Options(interface="radar0", **options))
            (thread := threading.Thread(target=rig.serve, args=(stop,), daemon=True)).start()
            yield
            stop.set()
            thread.join()
            rig.close()

    with serving(radar="4G", transmit=True):  # at the usual addresses, found without a query
        paints(listener := link(listen_only=True), "236.6.7.8:6678")
        assert not listener.found

    with serving(radar="HALO24"):
        ours, elsewhere, other = link(channel="B"), link("other0"), link(serial="123")
        says(ours, "up", "HALO24 SIMULATED1 at 169.254.1.2 on radar0")
        says(elsewhere, "silent", "No radar answers on other0 (10.9.9.1/24)")
        says(other, "silent", "123 does not answer on radar0 (169.254.1.2/16), but SIMULATED1")
        says(listener, "up", "SIMULATED1")  # it overheard the answer, and moved
        ours.send(RadarOrder(SetTransmit(True)))
        paints(ours, "236.6.9.53:7062")
        with udp_socket(FEED_ADDRESS, "169.254.1.2") as feed:
            until(lambda: ours.send(OwnMotion(0.0, 0.0, 0.0, 0.0)) or list(datagrams(feed)))

        subprocess.run(["ip", "link", "set", "radar0", "down"], check=True)
        says(ours, "down", "radar0 is down: check the network cable")
        subprocess.run(["ip", "link", "set", "radar0", "up"], check=True)
        paints(ours, "236.6.9.53:7062")  # still transmitting
    print("done")


if __name__ == "__main__":
    assert str(Path("/proc/self/ns/net").readlink()) != sys.argv[1], "not in a new namespace"
    _inside()
