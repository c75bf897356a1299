#include "sim/system/tcp/rfc2217.h"

#include <string.h>

enum { SE = 240, SB = 250, WILL = 251, WONT = 252, DO = 253, DONT = 254, IAC = 255 };
enum { OPTION_BINARY = 0, OPTION_SUPPRESS_GO_AHEAD = 3, OPTION_COM_PORT = 44 };
enum { BIT_BINARY = 1, BIT_SUPPRESS_GO_AHEAD = 2, BIT_COM_PORT = 4 };
enum { IN_DATA, AFTER_IAC, AFTER_VERB, IN_REQUEST, IN_REQUEST_AFTER_IAC };

enum {
    SIGNATURE,
    SET_BAUDRATE,
    SET_DATASIZE,
    SET_PARITY,
    SET_STOPSIZE,
    SET_CONTROL,
    NOTIFY_LINESTATE,
    NOTIFY_MODEMSTATE,
    FLOWCONTROL_SUSPEND,
    FLOWCONTROL_RESUME,
    SET_LINESTATE_MASK,
    SET_MODEMSTATE_MASK,
    PURGE_DATA,
    FROM_SERVER = 100, // added to a request's number in its answer
};

enum { MODEM_CTS = 0x10, MODEM_DSR = 0x20, MODEM_CD = 0x80 };

// SET_CONTROL's values fall into groups, each with one value that asks for the present setting.
enum { FLOW_OUT, BREAK, DTR, RTS, FLOW_IN };
static const uint8_t control_groups[] = {
    FLOW_OUT, FLOW_OUT, FLOW_OUT, FLOW_OUT, BREAK,   BREAK,   BREAK,   DTR,      DTR,     DTR,
    RTS,      RTS,      RTS,      FLOW_IN,  FLOW_IN, FLOW_IN, FLOW_IN, FLOW_OUT, FLOW_IN, FLOW_OUT,
};
static const uint8_t control_questions[RFC2217_CONTROL_GROUPS] = {0, 4, 7, 10, 13};

void rfc2217_send(const uint8_t *bytes, size_t size, buffer_t *to_client)
{
    while (size > 0) {
        const uint8_t *escape = memchr(bytes, IAC, size);
        size_t run = escape ? (size_t)(escape - bytes) + 1 : size;
        buffer_append(to_client, bytes, run);
        if (escape)
            buffer_append(to_client, escape, 1);
        bytes += run;
        size -= run;
    }
}

static void say(uint8_t verb, uint8_t option, buffer_t *to_client)
{
    buffer_append(to_client, (uint8_t[]){IAC, verb, option}, 3);
}

static void answer(uint8_t request, const void *value, size_t size, buffer_t *to_client)
{
    say(SB, OPTION_COM_PORT, to_client);
    buffer_append(to_client, &(uint8_t){(uint8_t)(request + FROM_SERVER)}, 1);
    rfc2217_send(value, size, to_client);
    buffer_append(to_client, (uint8_t[]){IAC, SE}, 2);
}

static void tell_modem_state(const rfc2217_t *session, buffer_t *to_client)
{
    uint8_t lines = (MODEM_CTS | MODEM_DSR | MODEM_CD) & session->modem_mask;
    answer(NOTIFY_MODEMSTATE, &lines, 1, to_client);
}

void rfc2217_init(rfc2217_t *session, uint32_t baud, buffer_t *to_client)
{
    *session = (rfc2217_t){
        .baud = baud,
        .data_bits = 8,
        .parity = RFC2217_PARITY_NONE,
        .stop_bits = RFC2217_ONE_STOP_BIT,
        .controls = {[FLOW_OUT] = 1, [BREAK] = 6, [DTR] = 8, [RTS] = 11, [FLOW_IN] = 14},
        .modem_mask = 0xFF,
        .ours_asked = BIT_BINARY,
        .theirs_asked = BIT_BINARY,
    };
    say(WILL, OPTION_BINARY, to_client);
    say(DO, OPTION_BINARY, to_client);
}

static uint8_t option_bit(uint8_t option)
{
    switch (option) {
    case OPTION_BINARY:
        return BIT_BINARY;
    case OPTION_SUPPRESS_GO_AHEAD:
        return BIT_SUPPRESS_GO_AHEAD;
    case OPTION_COM_PORT:
        return BIT_COM_PORT;
    default:
        return 0;
    }
}

// Only a change is answered, and never an answer, so two ends cannot echo each other for ever.
static void negotiate(rfc2217_t *session, uint8_t verb, uint8_t option, buffer_t *to_client)
{
    bool ours = verb == DO || verb == DONT, wanted = verb == DO || verb == WILL;
    uint8_t *on = ours ? &session->ours_on : &session->theirs_on;
    uint8_t *asked = ours ? &session->ours_asked : &session->theirs_asked;
    uint8_t bit = option_bit(option), agree = ours ? WILL : DO, refuse = ours ? WONT : DONT;
    bool changes = wanted != ((*on & bit) != 0);
    if (changes && !(*asked & bit))
        say(wanted && bit ? agree : refuse, option, to_client);
    *on = (uint8_t)(wanted ? *on | bit : *on & ~bit);
    *asked &= (uint8_t)~bit;
    if (changes && verb == WILL && option == OPTION_COM_PORT)
        tell_modem_state(session, to_client);
}

static void set_baud(rfc2217_t *session, const uint8_t *value, buffer_t *to_client)
{
    uint32_t baud = 0;
    for (int i = 0; i < 4; i++)
        baud = baud << 8 | value[i];
    if (baud != 0)
        session->baud = baud;
    uint8_t present[4];
    for (int i = 0; i < 4; i++)
        present[i] = (uint8_t)(session->baud >> (24 - 8 * i));
    answer(SET_BAUDRATE, present, sizeof present, to_client);
}

// 0 asks for the setting. That, or any other value out of range, leaves it as it is.
static uint8_t set_within(uint8_t *setting, uint8_t value, uint8_t least, uint8_t most)
{
    if (value >= least && value <= most)
        *setting = value;
    return *setting;
}

static void take_byte_request(rfc2217_t *session, uint8_t request, uint8_t value,
                              buffer_t *to_client)
{
    if (request == SET_DATASIZE) {
        value = set_within(&session->data_bits, value, 5, 8);
    } else if (request == SET_PARITY) {
        value = set_within(&session->parity, value, 1, 5);
    } else if (request == SET_STOPSIZE) {
        value = set_within(&session->stop_bits, value, 1, 3);
    } else if (request == SET_CONTROL && value < sizeof control_groups) {
        uint8_t group = control_groups[value];
        if (value != control_questions[group])
            session->controls[group] = value;
        value = session->controls[group];
    } else if (request == SET_MODEMSTATE_MASK) {
        session->modem_mask = value;
    } else if (request != SET_LINESTATE_MASK && request != PURGE_DATA) {
        return;
    }
    answer(request, &value, 1, to_client);
}

static void take_request(rfc2217_t *session, buffer_t *to_client)
{
    if (session->request_size < 2 || session->request[0] != OPTION_COM_PORT)
        return;
    uint8_t request = session->request[1];
    size_t size = session->request_size - 2;
    if (request == SIGNATURE && size == 0)
        answer(SIGNATURE, "oledsim", strlen("oledsim"), to_client);
    else if (request == SET_BAUDRATE && size == 4)
        set_baud(session, session->request + 2, to_client);
    else if (request == NOTIFY_MODEMSTATE)
        tell_modem_state(session, to_client);
    else if (request == FLOWCONTROL_SUSPEND || request == FLOWCONTROL_RESUME)
        session->suspended = request == FLOWCONTROL_SUSPEND;
    else if (size == 1)
        take_byte_request(session, request, session->request[2], to_client);
}

static void add_to_request(rfc2217_t *session, uint8_t byte)
{
    if (session->request_size < sizeof session->request)
        session->request[session->request_size] = byte;
    session->request_size++;
    session->phase = IN_REQUEST;
}

static void take_command(rfc2217_t *session, uint8_t byte, buffer_t *data)
{
    session->phase = IN_DATA;
    if (byte == IAC) {
        buffer_append(data, &byte, 1);
    } else if (byte == SB) {
        session->request_size = 0;
        session->phase = IN_REQUEST;
    } else if (byte >= WILL) {
        session->verb = byte;
        session->phase = AFTER_VERB;
    }
}

static void take_control_byte(rfc2217_t *session, uint8_t byte, buffer_t *data, buffer_t *to_client)
{
    if (session->phase == AFTER_VERB) {
        negotiate(session, session->verb, byte, to_client);
        session->phase = IN_DATA;
    } else if (session->phase == IN_REQUEST && byte == IAC) {
        session->phase = IN_REQUEST_AFTER_IAC;
    } else if (session->phase == IN_REQUEST ||
               (session->phase == IN_REQUEST_AFTER_IAC && byte == IAC)) {
        add_to_request(session, byte);
    } else {
        if (session->phase == IN_REQUEST_AFTER_IAC && byte == SE)
            take_request(session, to_client);
        take_command(session, byte, data);
    }
}

size_t rfc2217_receive(rfc2217_t *session, const uint8_t *bytes, size_t size, buffer_t *data,
                       buffer_t *to_client)
{
    size_t at = 0, data_before = data->size;
    while (at < size && (session->phase != IN_REQUEST || data->size == data_before)) {
        if (session->phase != IN_DATA) {
            take_control_byte(session, bytes[at++], data, to_client);
            continue;
        }
        const uint8_t *escape = memchr(bytes + at, IAC, size - at);
        size_t run = escape ? (size_t)(escape - bytes) - at : size - at;
        buffer_append(data, bytes + at, run);
        at += run + (escape != NULL);
        session->phase = escape ? AFTER_IAC : IN_DATA;
    }
    return at;
}
