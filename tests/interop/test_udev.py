"""What udev's own tools and library make of the adapters."""
import pytest

from hosting import python


def test_udevadm_knows_the_adapter_by_each_name(user, mode):
    script = """udevadm info -n $OLEDSIM_PORT_CY7151; udevadm info -a -n $OLEDSIM_PORT_CY7151
        udevadm info -q name /dev/serial/by-id/*_cy7151-*; echo $OLEDSIM_PORT_CY7151"""
    lines = [line.strip() for line in user.output(["sh", "-ec", script], rig="cy7151")]
    assert {"E: ID_VENDOR_ID=0403", "E: ID_USB_DRIVER=ftdi_sio", "E: MAJOR=188",
            "S: serial/by-id/usb-FTDI_FT232R_USB_UART_cy7151-if00-port0",
            'SUBSYSTEMS=="usb-serial"', 'DRIVERS=="ftdi_sio"', 'ATTRS{latency_timer}=="16"',
            'ATTRS{serial}=="cy7151"'} <= set(lines)
    assert "/dev/" + lines[-2] == lines[-1]


def test_libusb_lists_the_device(user, mode):
    assert any("ID 067b:2303" in line for line in user.output(["lsusb"]))


@pytest.mark.parametrize("source", ["udev", "kernel"])
def test_a_monitor_hears_each_plug_by_the_time_its_step_returns(user, mode, source):
    lines = user.output([*python(f"""
        import pyudev
        context = pyudev.Context()
        monitors = [pyudev.Monitor.from_netlink(context, {source!r}) for _ in range(2)]
        monitors[0].filter_by("tty")
        monitors[1].filter_by("usb", "usb_device")
        for monitor in monitors:
            monitor.start()
        for step in "unplug", "plug":
            subprocess.run([sys.argv[1], "ctl", step], check=True, capture_output=True)
            tty, usb = (monitor.poll(0) for monitor in monitors)
            listed = PORT in [one.device_node for one in context.list_devices(subsystem="tty")]
            print(tty.action, tty.device_node == PORT, tty.properties.get("ID_MODEL_ID"),
                  usb.action, usb.properties["PRODUCT"], listed,
                  [monitor.poll(0) for monitor in monitors])
        print(tty.find_parent("usb", "usb_device").attributes.get("idVendor"))
    """), user.program])
    model = "2303" if source == "udev" else None
    assert lines == [f"remove True {model} remove 67b/2303/600 False [None, None]",
                     f"add True {model} add 67b/2303/600 True [None, None]", "b'067b'"]
