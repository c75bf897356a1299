// Usage: dimmer IDLE_SECONDS, on Qt. See tests/system/clocks.py.
#include <QCoreApplication>
#include <QDateTime>
#include <QElapsedTimer>
#include <QSerialPort>
#include <QTimer>
#include <cstdio>

int main(int argc, char **argv)
{
    QCoreApplication application(argc, argv);
    QSerialPort port(qEnvironmentVariable("OLEDSIM_PORT_BUS"));
    port.setBaudRate(115200);
    if (argc != 2 || !port.open(QIODevice::ReadWrite))
        return 2;
    QElapsedTimer unused;
    unused.start();
    bool lit = true;
    std::printf("ready %lld\n", QDateTime::currentSecsSinceEpoch());

    QTimer poll;
    poll.setTimerType(Qt::PreciseTimer);
    QObject::connect(&poll, &QTimer::timeout, [&] {
        port.readAll();
        port.write("\x1B\x01\xFET");
    });
    QObject::connect(&port, &QSerialPort::readyRead, [&] {
        QByteArray reply = port.peek(8);
        if (reply.size() != 4 || reply[3] == 'O')
            return;
        if (reply[3] == '1')
            unused.restart();
        bool wanted = unused.elapsed() < 1000 * QByteArray(argv[1]).toInt();
        if (wanted != lit) {
            port.write(QByteArray("\x1B\x01\xFE") + (wanted ? "d1" : "d0"));
            port.waitForBytesWritten(2000);
        }
        lit = wanted;
    });
    poll.start(1000);
    return application.exec();
}
