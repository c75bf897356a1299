// Qt's serial port as a host. See test_clients.py.
#include <QCoreApplication>
#include <QSerialPort>
#include <QSerialPortInfo>
#include <cstdio>
#include <filesystem>

int main(int argc, char **argv)
{
    QCoreApplication application(argc, argv);
    bool found = false, even = QString(argv[2]) == "even";
    for (const auto &entry : std::filesystem::directory_iterator("/dev"))
        found |= entry.path() == argv[1] && entry.is_character_file();
    for (const auto &info : QSerialPortInfo::availablePorts()) {
        if (found && info.systemLocation() == argv[1])
            printf("listed %04x:%04x\n", info.vendorIdentifier(), info.productIdentifier());
    }
    QSerialPort port(argv[1]);
    port.setBaudRate(115200);
    port.setParity(even ? QSerialPort::EvenParity : QSerialPort::NoParity);
    if (!port.open(QIODevice::ReadWrite) || !port.setDataTerminalReady(true))
        return 3;
    printf("cts %d\n", port.pinoutSignals().testFlag(QSerialPort::ClearToSendSignal));
    port.write("\x1b\x01\xfeI");
    port.waitForBytesWritten(60000);
    while (!even && port.bytesAvailable() < 14 && port.waitForReadyRead(60000))
        continue;
    if (!even)
        puts(port.readAll().mid(3).constData());
}
