// Command peer decodes and encodes an NGAP message with free5gc/ngap.
package main

import (
	"io"
	"log"
	"os"

	"github.com/free5gc/ngap/message"
)

func main() {
	b, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	m, err := message.Parse(b)
	if err != nil {
		log.Fatal(err)
	}
	if b, err = m.MarshalBinary(); err != nil {
		log.Fatal(err)
	}
	if _, err := os.Stdout.Write(b); err != nil {
		log.Fatal(err)
	}
}
