// Gopfcp puts github.com/wmnsk/go-pfcp under "interwork conform":
//
//	interwork conform -p pfcp -- go run ./examples/conform/gopfcp
package main

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"log"
	"os"

	"github.com/wmnsk/go-pfcp/message"
)

// object is a JSON object.
type object map[string]any

func parse(b []byte) object {
	m, err := message.Parse(b)
	if err != nil {
		return object{"error": err.Error()}
	}
	if _, isUnknown := m.(*message.Generic); isUnknown {
		return object{"skip": true}
	}
	value := object{"header": object{"seid": m.SEID(), "sequenceNumber": m.Sequence()}}
	if heartbeat, ok := m.(*message.HeartbeatResponse); ok && heartbeat.RecoveryTimeStamp != nil {
		if value["recoveryTimeStamp"], err = heartbeat.RecoveryTimeStamp.RecoveryTimeStamp(); err != nil {
			return object{"error": err.Error()}
		}
	}
	encoded := make([]byte, m.MarshalLen())
	if err := m.MarshalTo(encoded); err != nil {
		return object{"error": "encoding: " + err.Error()}
	}
	return object{"value": value, "hex": hex.EncodeToString(encoded)}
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
