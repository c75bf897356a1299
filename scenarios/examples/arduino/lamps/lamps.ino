// Two CY-7151 buttons on an Uno's serial port, through an RS-485 module that turns round by itself.
// Each shows a colour, and a press switches it between dim and bright.

const long BAUD = 115200;
const byte BUTTONS = 2;
const uint16_t COLORS[BUTTONS] = {0xF800, 0x07E0};  // RGB565

bool wasDown[BUTTONS], isBright[BUTTONS];

void setup() {
  Serial.begin(BAUD);
  Serial.setTimeout(50);
  for (byte button = 0; button < BUTTONS; button++) {
    while (!setBrightness(button) || !paint(button)) continue;
  }
}

void loop() {
  for (byte button = 0; button < BUTTONS; button++) {
    char state;
    do {
      beginPacket(button, "T");
    } while (!readReply(&state, 1));  // a reply names no button, so a late one must meet this again
    if (state == '1' && !wasDown[button]) {
      isBright[button] = !isBright[button];
      while (!setBrightness(button)) continue;
    }
    wasDown[button] = state == '1';
  }
}

bool setBrightness(byte button) {
  beginPacket(button, isBright[button] ? "B15" : "B02");
  return readOk();
}

bool paint(byte button) {
  beginPacket(button, "G3000S");
  for (int pixel = 0; pixel < 96 * 64; pixel++) {
    Serial.write(highByte(COLORS[button]));
    Serial.write(lowByte(COLORS[button]));
  }
  return readOk();
}

void beginPacket(byte button, const char *command) {
  while (Serial.available()) Serial.read();  // old replies
  Serial.write(0x1B);
  Serial.write(button + 1);
  Serial.write(0xFF - (button + 1));
  Serial.print(command);
}

bool readOk() {
  char reply[2];
  return readReply(reply, 2) && memcmp(reply, "OK", 2) == 0;
}

// Without a good reply it keeps silent, so that the buttons drop any half packet.
bool readReply(char *payload, size_t size) {
  char header[3];
  if (Serial.readBytes(header, 3) == 3 && memcmp(header, "\x1B\x00\xFF", 3) == 0 &&
      Serial.readBytes(payload, size) == size) {
    return true;
  }
  delay(150);
  return false;
}
