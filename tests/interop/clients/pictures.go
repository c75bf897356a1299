// Sends a picture through os.File and closes at once, then reopens when the reply is past.
package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

func main() {
	port, _ := os.OpenFile(os.Args[1], os.O_RDWR, 0)
	fmt.Println(port.Write(append([]byte("\x1b\x01\xfeG3000S"), make([]byte, 12288)...)))
	port.Close()
	time.Sleep(200 * time.Millisecond)
	port, _ = os.OpenFile(os.Args[1], os.O_RDWR, 0)
	port.Write([]byte("\x1b\x01\xfeI"))
	reply := make([]byte, 14)
	io.ReadFull(port, reply)
	fmt.Println(string(reply[3:]))
}
