package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/bare"
	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/input"
	"github.com/interwork/interwork/cmd/interwork/internal/plain"
)

// record is one line of decode's output. Its keys and their order are a stored format.
type record struct {
	Frame       int64            `json:"frame,omitzero"`
	Time        string           `json:"time,omitzero"`
	Source      string           `json:"source,omitzero"`
	Destination string           `json:"destination,omitzero"`
	Quoted      bool             `json:"quoted,omitzero"`
	Protocol    capture.Protocol `json:"protocol,omitzero"`
	Message     string           `json:"message,omitzero"`
	Type        string           `json:"type,omitzero"`
	Value       bare.Value       `json:"value,omitzero"`
	Following   []record         `json:"following,omitzero"`
	Error       string           `json:"error,omitzero"`
}

// timeLayout is RFC 3339 with a fixed width, so that times sort as text.
const timeLayout = "2006-01-02T15:04:05.000000000Z07:00"

func newRecord(p capture.Protocol, m reading) record {
	r := record{Protocol: p, Value: m.message}
	if m.message != nil {
		r.Message = m.message.MessageName()
	}
	if m.err != nil {
		r.Error = m.err.Error()
	}
	return r
}

type decoder struct {
	*console
	chosen capture.Protocol
	log    bool
	asText bool
	// bare is the type that -t names, or nil.
	bare *bare.Type
	// printed reads the messages to print. tried reads what may be a message, while text is being taken apart.
	printed, tried decoders

	line    bytes.Buffer
	encoder *json.Encoder
}

func decode(c *console, args []string) error {
	d := &decoder{console: c}
	flags := flagsWithProtocol(&d.chosen)
	flags.BoolVar(&d.log, "log", false, "")
	flags.BoolVar(&d.asText, "text", false, "")
	var typeName *string
	flags.Func("t", "", func(name string) error {
		typeName = &name
		return nil
	})
	operands, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	if typeName != nil && *typeName == "list" {
		d.listTypes()
		return nil
	}
	if typeName != nil {
		t, err := bare.Find(string(d.chosen), *typeName)
		if err != nil {
			return fmt.Errorf("-t: %w", err)
		}
		d.bare = &t
	}
	d.encoder = json.NewEncoder(&d.line)
	d.encoder.SetEscapeHTML(false)
	if c.terminal {
		d.encoder.SetIndent("", "  ")
	}
	for _, operand := range orStandardInput(d.joinOctets(operands)) {
		if operand == "-" || exists(operand) || !input.LooksLikeHex(operand) && !d.spellsMessage(operand) {
			c.read(operand, func(name string, r *bufio.Reader) error { return d.file(name, r, d.text(operand), 0) })
		} else {
			d.argument(operand)
		}
	}
	return nil
}

func flagsWithProtocol(chosen *capture.Protocol) *flag.FlagSet {
	flags := new(flag.FlagSet)
	flags.Func("p", "", func(name string) error {
		*chosen = capture.Protocol(strings.ToLower(name))
		_, err := findProtocol(*chosen)
		return err
	})
	return flags
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (d *decoder) captured(p *capture.Payload, protocol capture.Protocol, m reading) {
	r := newRecord(protocol, m)
	r.Frame, r.Quoted = p.Frame, p.Quoted
	if !p.Time.IsZero() {
		r.Time = p.Time.Format(timeLayout)
	}
	if p.Source.IsValid() {
		r.Source, r.Destination = p.Source.String(), p.Destination.String()
	}
	d.write(r)
}

// item gives one line for one line of hex, however many messages that holds.
func (d *decoder) item(item input.Item) bool {
	if d.bare != nil {
		d.write(d.bareRecord(item))
	} else {
		d.write(d.messageRecord(item))
	}
	return d.writable()
}

func (d *decoder) messageRecord(item input.Item) record {
	var read datagram
	var isNoMessage bool
	switch {
	case item.Err != nil:
		read = unread(d.chosen, item.Err)
	case d.chosen != "":
		read = d.printed.readAs(d.chosen, item.Data)
		isNoMessage = read.messages[0].err != nil && read.fit() == unreadable
	default:
		var best fit
		read, best = recognise(d.printed.readAs, allProtocols(), item.Data)
		isNoMessage = best == unreadable
	}
	r := newRecord(read.protocol, read.messages[0])
	if isNoMessage {
		if advice := adviseType(d.chosen, item.Data); advice != "" {
			r.Error += "; " + advice
		}
	}
	for i, m := range read.messages[1:] {
		r.Following = append(r.Following, newRecord("", m))
		if m.err != nil && r.Error == "" {
			r.Error = fmt.Sprintf("following[%d]: %v", i, m.err)
		}
	}
	return r
}

func (d *decoder) write(r record) {
	if d.asText {
		d.writeText(&r)
		return
	}
	d.line.Reset()
	if err := d.encoder.Encode(&r); err != nil {
		r.Value, r.Following, r.Error = nil, nil, err.Error()
		_ = d.encoder.Encode(&r) // only strings and numbers are left
	}
	d.count(r.Error != "")
	_, _ = d.stdout.Write(plain.JSON(d.line.Bytes())) // the writer keeps its error
}
