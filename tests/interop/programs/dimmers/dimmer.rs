// Usage: dimmer IDLE_SECONDS, on Rust's standard library. See tests/system/clocks.py.
use std::io::{Read, Write};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use std::{env, fs, sync::mpsc, thread};

fn main() {
    let idle = Duration::from_secs(env::args().nth(1).unwrap().parse().unwrap());
    let path = env::var("OLEDSIM_PORT_BUS").unwrap();
    let mut port = fs::OpenOptions::new().read(true).write(true).open(path).unwrap();
    let (sender, received) = mpsc::channel();
    let input = port.try_clone().unwrap();
    thread::spawn(move || input.bytes().for_each(|byte| sender.send(byte.unwrap()).unwrap()));
    let mut ask = |request: &[u8], size| {
        port.write_all(&[b"\x1b\x01\xfe", request].concat()).unwrap();
        (0..size).map(|_| received.recv_timeout(Duration::from_secs(2)).unwrap()).last()
    };

    let (mut lit, mut used) = (true, Instant::now());
    println!("ready {}", SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs());
    loop {
        if ask(b"T", 4) == Some(b'1') {
            used = Instant::now();
        }
        let wanted = used.elapsed() < idle;
        if wanted != lit {
            ask(if wanted { b"d1" } else { b"d0" }, 5);
        }
        lit = wanted;
        thread::park_timeout(Duration::from_secs(1));
    }
}
