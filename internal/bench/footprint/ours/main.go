// Command ours decodes and encodes an NGAP message with this library.
package main

import (
	"io"
	"log"
	"os"

	"github.com/interwork/interwork/ngap"
)

func main() {
	b, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	m, err := ngap.Unmarshal(b)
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
