import queue
import shutil
import signal
import threading
from contextlib import suppress

import pytest
from jeepney import HeaderFields, MessageType, new_method_return
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

from benchmarks.rig import wait_until


def serve_as_screen_saver(connection, calls):
    with suppress(OSError):
        while True:
            if (message := connection.receive()).header.message_type == MessageType.method_call:
                calls.put(member := message.header.fields[HeaderFields.member])
                connection.send(new_method_return(message, *(("u", (7,)) if member == "Inhibit" else ())))


@pytest.mark.skipif(not shutil.which("dbus-daemon"), reason="dbus-daemon is not installed")
def test_the_desktop_is_asked_to_stay_awake_for_as_long_as_it_listens(rig):
    bus = rig.run("dbus-daemon", "--session", "--nofork", "--print-address", last_signal=signal.SIGKILL)
    address, calls = wait_until(lambda: bus.out, "the bus")[0].strip(), queue.SimpleQueue()
    rig.environment["DBUS_SESSION_BUS_ADDRESS"] = address
    with open_dbus_connection(address) as connection:
        connection.send_and_get_reply(message_bus.RequestName("org.freedesktop.ScreenSaver"))
        threading.Thread(target=serve_as_screen_saver, args=(connection, calls), daemon=True).start()
        live = rig.live()
        assert calls.get(timeout=30) == "Inhibit"
        assert calls.empty()
        assert live.stop() == 0
        assert calls.get(timeout=30) == "UnInhibit"
