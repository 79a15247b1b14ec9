// Free5gc puts github.com/free5gc/ngap under "interwork conform":
//
//	interwork conform -p ngap -- go run ./examples/conform/free5gc
//
// It gives no value. What the library encodes again shows what it has read.
package main

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"log"
	"os"

	"github.com/free5gc/ngap"
)

// lastProcedure is the last of Release 15, which is the release that the library's messages cover.
const lastProcedure = 52

type answer struct {
	Hex   string `json:"hex,omitzero"`
	Error string `json:"error,omitzero"`
	Skip  bool   `json:"skip,omitzero"`
}

func parse(b []byte) answer {
	if len(b) > 1 && b[1] > lastProcedure {
		return answer{Skip: true}
	}
	pdu, err := ngap.Decoder(b)
	if err != nil {
		return answer{Error: err.Error()}
	}
	if b, err = ngap.Encoder(*pdu); err != nil {
		return answer{} // it reads an IE of a later release, but cannot write one
	}
	return answer{Hex: hex.EncodeToString(b)}
}

func main() {
	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, 1<<20)
	for out := json.NewEncoder(os.Stdout); lines.Scan(); {
		b, err := hex.DecodeString(lines.Text())
		if err == nil {
			err = out.Encode(parse(b))
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}
