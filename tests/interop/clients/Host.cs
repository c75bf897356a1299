// Mono's serial port as a host. See test_clients.py.
using System;
using System.IO.Ports;

static class Host
{
    static void Main(string[] arguments)
    {
        bool even = arguments[1] == "even";
        if (Array.IndexOf(SerialPort.GetPortNames(), arguments[0]) >= 0)
            Console.WriteLine("listed");
        using (var port = new SerialPort(arguments[0], 115200, even ? Parity.Even : Parity.None)) {
            port.Open();
            port.DtrEnable = true;
            Console.WriteLine("cts " + (port.CtsHolding ? 1 : 0));
            port.Write(new byte[] {0x1B, 0x01, 0xFE, (byte)'I'}, 0, 4);
            var reply = new byte[14];
            for (int size = 0; !even && size < reply.Length;)
                size += port.Read(reply, size, reply.Length - size);
            if (!even)
                Console.WriteLine(System.Text.Encoding.ASCII.GetString(reply, 3, 11));
        }
    }
}
