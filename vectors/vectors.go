// Package vectors has the golden vectors: every message of one subscriber's moves
// between 5GS and EPS, as octets and as JSON, in the order in which they are sent.
//
// They are what examples/handover sends, and not a capture of other equipment.
// docs/vectors.md says how they were checked, and how to read golden.jsonl from
// another language.
package vectors

import (
	_ "embed"
	"encoding/json"
	"strings"

	"github.com/interwork/interwork/codec"
)

//go:generate go run ../examples/handover -vectors golden.jsonl -nsmf-vectors nsmf.jsonl

//go:embed golden.jsonl
var golden string

// Vector is one message. Its JSON form is a line of golden.jsonl.
type Vector struct {
	// Name is unique and stable. It has the procedure, the sender and receiver, and the
	// message, as in "5gs-to-eps/amf-mme/forward-relocation-request". The second such
	// message has "/2" after it, and so on.
	Name string `json:"name"`
	// Clause defines the message, as in "TS 29.274 7.3.1".
	Clause string `json:"clause"`
	// Protocol is the package that decodes it: "ngap", "s1ap", "gtpv2", "pfcp" or "gtpu".
	Protocol string `json:"protocol"`
	// Message is its MessageName, which that package's NewMessage takes.
	Message string `json:"message"`
	// Bytes is the whole payload of its SCTP message or UDP datagram.
	Bytes codec.Octets `json:"hex"`
	// Value is its JSON form.
	Value json.RawMessage `json:"value"`
}

// Golden returns all the vectors. Each call decodes them afresh, so the caller may change
// the result, and should keep it rather than call again.
func Golden() []Vector { return decodeLines[Vector]("golden.jsonl", golden) }

func decodeLines[T Vector | NsmfBody](file, lines string) []T {
	var all []T
	for line := range strings.Lines(lines) {
		var v T
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			panic("vectors: the embedded " + file + " is damaged: " + err.Error())
		}
		all = append(all, v)
	}
	return all
}
