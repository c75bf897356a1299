"""What udev's own tools and library make of the adapters."""


def test_udevadm_knows_the_adapter(user):
    lines = user.output(["sh", "-c", "udevadm info -p /class/tty/${OLEDSIM_PORT_OPTIMUS#/dev/}"])
    assert "E: ID_VENDOR_ID=067b" in lines
