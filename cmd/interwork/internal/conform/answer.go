package conform

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"slices"
)

// Answer is a program's line of JSON.
type Answer struct {
	// Value and Encoded are nil where they were not given.
	Value   json.RawMessage
	Encoded []byte
	// Message is the name that the program gives the message, if any.
	Message string
	Error   string
	Skip    bool
}

// ParseReply reads a line of a program's output. Keys that it does not know are left to the program.
func ParseReply(line []byte) Reply {
	var keys struct {
		Value, Error, Message json.RawMessage
		Hex                   string
		Skip                  bool
	}
	if !bytes.HasPrefix(line, []byte("{")) || json.Unmarshal(line, &keys) != nil {
		return Reply{Mishap: Rubbish, Detail: string(line)}
	}
	a := Answer{Skip: keys.Skip}
	_ = json.Unmarshal(keys.Message, &a.Message) // anything but a string is not a name
	if isGiven(keys.Value) {
		a.Value = keys.Value
	}
	if isGiven(keys.Error) && json.Unmarshal(keys.Error, &a.Error) != nil {
		a.Error = string(keys.Error)
	}
	if string(keys.Error) == `""` && a.Value == nil && keys.Hex == "" {
		a.Error = "(an empty text)" // as Python's str gives for some exceptions
	}
	if keys.Hex != "" {
		var err error
		if a.Encoded, err = hex.DecodeString(keys.Hex); err != nil {
			return Reply{Mishap: Rubbish, Detail: `"hex" is not hex: ` + keys.Hex}
		}
	}
	return Reply{Answer: a}
}

func isGiven(member json.RawMessage) bool {
	return !slices.Contains([]string{"", "null", "false"}, string(member))
}
