package vectors

import (
	_ "embed"
	"encoding/json"

	"github.com/interwork/interwork/codec"
)

//go:embed nsmf.jsonl
var nsmf string

// NsmfBody is the body of one request or response between AMF and SMF (TS 29.502). Its JSON
// form is a line of nsmf.jsonl.
type NsmfBody struct {
	// Name is as in a Vector: "5gs-to-eps/amf-smf/retrieve-sm-context-request".
	Name string `json:"name"`
	// Schema names the JSON's type in the OpenAPI files, such as "SmContextCreateData".
	Schema string          `json:"schema"`
	JSON   json.RawMessage `json:"json"`
	// Parts has the binary parts, by their content IDs.
	Parts map[string]codec.Octets `json:"parts"`
}

// Nsmf returns the Nsmf bodies of the procedures that [Golden] has. Like that, it decodes
// them afresh at each call.
func Nsmf() []NsmfBody { return decodeLines[NsmfBody]("nsmf.jsonl", nsmf) }
