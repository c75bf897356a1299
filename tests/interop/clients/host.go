// A Go host, on a fork of go.bug.st/serial. See test_clients.py.
package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/albenik/go-serial"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// As go.bug.st/serial's enumerator finds it.
func usbIdentity(path string) string {
	device := must(filepath.EvalSymlinks("/sys/class/tty/" + filepath.Base(path) + "/device"))
	if filepath.Base(must(filepath.EvalSymlinks(device+"/subsystem"))) != "usb-serial" {
		panic("not a USB serial port")
	}
	read := func(name string) string {
		return strings.TrimSpace(string(must(os.ReadFile(device + "/../../" + name))))
	}
	return read("idVendor") + ":" + read("idProduct")
}

func main() {
	path, parity := os.Args[1], serial.NoParity
	if os.Args[2] == "even" {
		parity = serial.EvenParity
	}
	for _, name := range must(serial.GetPortsList()) {
		if name == path {
			fmt.Println("listed", usbIdentity(path))
		}
	}
	port := must(serial.Open(path, serial.WithBaudrate(115200), serial.WithParity(parity),
		serial.WithReadTimeout(60000), serial.WithWriteTimeout(60000)))
	defer port.Close()
	// SetDTR is left out: this version passes the lines as a pointer, which any port refuses.
	if must(port.GetModemStatusBits()).CTS {
		fmt.Println("cts 1")
	}
	must(port.Write([]byte("\x1b\x01\xfeI")))
	if parity == serial.NoParity {
		reply := make([]byte, 14)
		must(port.Read(reply))
		fmt.Println(string(reply[3:]))
	}
}
