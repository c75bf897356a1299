// The likely causes of a failure.
#include "devices/optimus/optimus.h"

void optimus_hints(const void *state, nanos_t now, hint_sink_t *sink)
{
    const optimus_t *mini = state;
    if (optimus_leading_zeros(mini->frame, mini->received) < mini->received &&
        now - mini->last_byte_at > MILLISECONDS(1))
        hint(sink, HINT_DEVICE, 0, mini->last_byte_at,
             "a frame stopped after %zu of its 197 bytes, and gets no reply until the rest come; "
             "send whole frames",
             mini->received);
    for (int screen = 0; screen < OPTIMUS_KEYS; screen++) {
        const optimus_key_t *key = &mini->keys[screen];
        // A careful host turns the screens off as it ends, so that alone explains little.
        if (!mini->on)
            hint(sink, key->shown_while_off ? HINT_SCREEN : HINT_ASKED, screen, mini->power_set_at,
                 "the display is off; send power-on (02) once every key is shown");
        if (key->rows_waiting > 0)
            hint(sink, HINT_SCREEN, screen, key->written_at,
                 "rows were written to the key's buffer, and not shown since; send show (04)");
    }
}
