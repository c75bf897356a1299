// Usage: dimmer.exe IDLE_SECONDS, on Mono. See tests/system/clocks.py.
using System;
using System.Diagnostics;
using System.IO.Ports;
using System.Text;
using System.Threading;

class Dimmer
{
    static SerialPort port = new SerialPort(
        Environment.GetEnvironmentVariable("OLEDSIM_PORT_BUS"), 115200) { ReadTimeout = 2000 };

    static int Ask(string request, int size)
    {
        byte[] packet = Encoding.GetEncoding("iso-8859-1").GetBytes("\u001B\u0001\u00FE" + request);
        port.Write(packet, 0, packet.Length);
        int last = 0;
        for (int i = 0; i < size; i++)
            last = port.ReadByte();
        return last;
    }

    static void Main(string[] arguments)
    {
        port.Open();
        bool lit = true;
        Stopwatch unused = Stopwatch.StartNew();
        Console.WriteLine("ready " + DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        while (true) {
            if (Ask("T", 4) == '1')
                unused.Restart();
            bool wanted = unused.Elapsed.TotalSeconds < int.Parse(arguments[0]);
            if (wanted != lit)
                Ask(wanted ? "d1" : "d0", 5);
            lit = wanted;
            Thread.Sleep(1000);
        }
    }
}
