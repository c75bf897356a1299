"""oledsim_set_host: a host that runs on the rig's clock while steps play."""
from harness import plain_build_only, rig, step, write_json
from test_library import BUILD, HEADER, output

pytestmark = plain_build_only

POLLER = r"""
#include <assert.h>
#include <oledsim.h>
#include <stdio.h>

static oledsim_time next_poll;

static oledsim_time turn(void *sim)
{
    char byte;
    size_t count;
    assert(oledsim_advance(sim, 1) == OLEDSIM_INVALID);
    assert(oledsim_read(sim, NULL, &byte, 1, 1, &count) == OLEDSIM_INVALID);
    while (oledsim_read(sim, NULL, &byte, 1, 0, &count) == OLEDSIM_OK && count == 1)
        if (byte == '0' || byte == '1')
            printf("%c at %d us\n", byte, (int)(oledsim_now(sim) / 1000));
    if (oledsim_now(sim) == next_poll) {
        assert(oledsim_write(sim, NULL, "\x1B\x01\xFET", 4) == OLEDSIM_OK);
        next_poll += OLEDSIM_SECOND;
    }
    return next_poll;
}

int main(void)
{
    oledsim *sim = oledsim_new();
    assert(oledsim_set_host(sim, turn, sim) == OLEDSIM_OK);
    assert(oledsim_open(sim, "rig.json") == OLEDSIM_OK);
    assert(oledsim_set_host(sim, turn, sim) == OLEDSIM_INVALID);
    assert(oledsim_finish(sim) == OLEDSIM_OK);
    oledsim_close(sim);
}
"""


def test_it_hears_each_reply_at_its_instant_while_steps_play(folder):
    write_json(folder / "rig.json", rig("cy7151", version=2, timing="wire", steps=[
        step("wait", for_="500ms"), step("press", key="cy7151.1"),
        step("expect_command", name="get-switch")]))
    output("cc", "-xc", "-", "-o", folder / "app", f"-I{HEADER.parent}", f"-L{BUILD}",
           f"-Wl,-rpath,{BUILD}", "-loledsim", input=POLLER)
    # Eight bytes of ten bits at 115200 baud, and a turnaround of 1 ms. Finishing takes 3 s.
    assert output(folder / "app", cwd=folder).splitlines() == [
        "0 at 1694 us", "1 at 1001694 us", "1 at 2001694 us", "1 at 3001694 us"]
