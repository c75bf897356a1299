// Usage: Dimmer IDLE_SECONDS, on the JVM's own streams. See tests/system/clocks.py.
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

public class Dimmer {
    static final BlockingQueue<Integer> received = new LinkedBlockingQueue<>();
    static FileOutputStream output;

    static int ask(String request, int size) throws Exception {
        output.write(("\033\001\376" + request).getBytes(StandardCharsets.ISO_8859_1));
        int last = 0;
        for (int i = 0; i < size; i++)
            last = received.poll(2, TimeUnit.SECONDS);
        return last;
    }

    public static void main(String[] arguments) throws Exception {
        FileInputStream input = new FileInputStream(System.getenv("OLEDSIM_PORT_BUS"));
        output = new FileOutputStream(System.getenv("OLEDSIM_PORT_BUS"));
        new Thread(() -> {
            try {
                while (true)
                    received.add(input.read());
            } catch (IOException problem) {
                System.exit(1);
            }
        }).start();
        boolean lit = true;
        long used = System.nanoTime();
        System.out.println("ready " + System.currentTimeMillis() / 1000);
        while (true) {
            if (ask("T", 4) == '1')
                used = System.nanoTime();
            boolean wanted = (System.nanoTime() - used) / 1e9 < Integer.parseInt(arguments[0]);
            if (wanted != lit)
                ask(wanted ? "d1" : "d0", 5);
            lit = wanted;
            Thread.sleep(1000);
        }
    }
}
