// jSSC as a host. See test_clients.py.
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import jssc.SerialPort;
import jssc.SerialPortList;

public class Host {
    public static void main(String[] arguments) throws Exception {
        boolean even = arguments[1].equals("even");
        if (Arrays.asList(SerialPortList.getPortNames()).contains(arguments[0])
                && Files.list(Path.of("/dev")).anyMatch(Path.of(arguments[0])::equals))
            System.out.println("listed");
        SerialPort port = new SerialPort(arguments[0]);
        port.openPort();
        int parity = even ? SerialPort.PARITY_EVEN : SerialPort.PARITY_NONE;
        if (!port.setParams(115200, 8, 1, parity) || !port.setDTR(true))
            System.exit(3);
        System.out.println("cts " + (port.isCTS() ? 1 : 0));
        port.writeBytes(new byte[] {0x1B, 0x01, (byte) 0xFE, 'I'});
        if (!even)
            System.out.println(new String(port.readBytes(14), 3, 11));
        port.closePort();
    }
}
